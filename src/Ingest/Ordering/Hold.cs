using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The packets that wait for their turn, in the order of their times and then of their coming. Those that come in order
/// go through a ring, and only the others through a heap. A packet in the hold owns a reference to its block.
/// </summary>
internal sealed class Hold(BlockPool pool, long mostBytes)
{
    private const int MostPackets = 1 << 19, PacketOverheadBytes = 64;

    private readonly PriorityQueue<Packet, Turn> _strays = new();
    private readonly Spill _spill = new(pool);
    private Packet[] _ring = new Packet[64];
    private int _head, _count;
    private long _ringTime = long.MinValue, _strayTime = long.MaxValue, _arrivals;
    private long _packetBytes, _blockBytes;

    public int Count => _count + _strays.Count;

    public bool IsOverfull => _blockBytes > mostBytes || Count >= MostPackets - FrameSource.RunFrames;

    /// <summary>The time of the packet whose turn is next; the largest number if there is none.</summary>
    public long NextTime => _count == 0 ? _strayTime : Math.Min(_ring[_head].Time, _strayTime);

    /// <summary>Whether <see cref="Ahead"/> has a packet at that distance.</summary>
    public bool Reaches(int distance) => distance < _count;

    public ref Packet Ahead(int distance) => ref _ring[(_head + distance) & (_ring.Length - 1)];

    /// <summary>
    /// Room for the next packet, which <see cref="Add"/> then takes. Filling it in place saves a copy.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Packet Reserve()
    {
        if (_count == _ring.Length)
        {
            Grow();
        }

        return ref Ahead(_count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref Packet reserved)
    {
        // Where SCTP is a small part of the traffic, a few packets would keep many blocks from the pool.
        if (_blockBytes > mostBytes / 8 && _blockBytes > 2 * _packetBytes)
        {
            CopyOut(ref reserved);
        }

        _packetBytes += reserved.Length + PacketOverheadBytes;
        _blockBytes += reserved.Block.HeldPackets++ == 0 ? reserved.Block.Bytes.Length : 0;
        if (reserved.Time >= _ringTime)
        {
            _ringTime = reserved.Time;
            _count++;
        }
        else
        {
            _strays.Enqueue(reserved, new Turn(reserved.Time, _arrivals++));
            _strayTime = Math.Min(_strayTime, reserved.Time);
        }
    }

    /// <summary>Takes the next packet out. The reference is good until the hold next changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Packet Take()
    {
        // At equal times the ring goes first: a stray came after a later packet, and so after those of its own time.
        if (_count == 0 || _strayTime < _ring[_head].Time)
        {
            PutStrayFirst();
        }

        ref Packet packet = ref _ring[_head];
        _head = (_head + 1) & (_ring.Length - 1);
        _count--;
        _packetBytes -= packet.Length + PacketOverheadBytes;
        _blockBytes -= --packet.Block.HeldPackets == 0 ? packet.Block.Bytes.Length : 0;
        return ref packet;
    }

    /// <summary>The ring goes first, so that adding the packets again keeps their order.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        for (int i = 0; i < _count; i++)
        {
            Ahead(i).Save(writer);
        }

        foreach ((Packet stray, _) in _strays.UnorderedItems.OrderBy(stray => stray.Priority))
        {
            stray.Save(writer);
        }
    }

    public void Restore(BinaryReader reader)
    {
        for (int left = reader.ReadCount(); left > 0; left--)
        {
            ref Packet packet = ref Reserve();
            packet.Restore(reader, _spill);
            Add(ref packet);
        }
    }

    private void PutStrayFirst()
    {
        Reserve();
        _head = (_head - 1) & (_ring.Length - 1);
        _count++;
        _ring[_head] = _strays.Dequeue();
        _strayTime = _strays.TryPeek(out _, out Turn next) ? next.Time : long.MaxValue;
    }

    private void CopyOut(ref Packet packet)
    {
        Block left = packet.Block;
        packet.MoveTo(_spill, packet.AddressBytes, packet.Bytes);
        left.Release();
    }

    private void Grow()
    {
        var larger = new Packet[_ring.Length * 2];
        _ring.AsSpan(_head).CopyTo(larger);
        _ring.AsSpan(0, _head).CopyTo(larger.AsSpan(_ring.Length - _head));
        (_ring, _head) = (larger, 0);
    }
}
