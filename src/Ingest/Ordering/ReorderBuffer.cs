using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The packets that wait for their turn, in the order of their times and then of their coming. Those that come in order
/// go through a ring, and only the others through a heap. A packet in the hold owns a reference to its block.
/// </summary>
internal sealed class ReorderBuffer(BlockPool pool, long mostBytes)
{
    private const int FirstPackets = 48, MostPackets = FirstPackets << 13, PacketOverheadBytes = 64, PacketsAhead = 64;

    private readonly PriorityQueue<Packet, Turn> _strays = new();
    private readonly BlockWriter _copies = new(pool);
    private Packet[] _ring = new Packet[FirstPackets];
    private int _head, _count;
    private long _ringTime = long.MinValue, _strayTime = long.MaxValue, _arrivals;
    private long _packetBytes, _blockBytes;

    public int Count => _count + _strays.Count;

    /// <summary>A flood fills many other tables too, so the hold then makes do with a quarter.</summary>
    public bool IsOverfull(bool isFlooded) =>
        _blockBytes + ((long)Count * PacketOverheadBytes) > (isFlooded ? mostBytes / 4 : mostBytes)
        || Count >= MostPackets - FrameSource.RunFrames;

    /// <summary>The time of the packet whose turn is next; the largest number if there is none.</summary>
    public long NextTime => _count == 0 ? _strayTime : Math.Min(_ring[_head].Time, _strayTime);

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
        if (_blockBytes > 2 * _packetBytes && _blockBytes > mostBytes / 8)
        {
            CopyOut(ref reserved);
        }

        _packetBytes += reserved.Length + PacketOverheadBytes;
        if (reserved.Block.HeldPackets++ == 0)
        {
            _blockBytes += reserved.Block.Bytes.Length;
        }

        if (reserved.Time >= _ringTime)
        {
            _ringTime = reserved.Time;
            _count++;
        }
        else
        {
            AddStray(reserved);
        }
    }

    /// <summary>
    /// The next packet, and those behind it that are earlier than a time, up to a number. They stay in the hold until
    /// they are dropped.
    /// </summary>
    public Span<Packet> Next(long before, int most)
    {
        // At equal times the ring goes first: a stray came after a later packet, and so after those of its own time.
        if (_count == 0 || _strayTime < _ring[_head].Time)
        {
            PutStrayFirst();
            return _ring.AsSpan(_head, 1);
        }

        Span<Packet> packets = _ring.AsSpan(_head, Math.Min(Math.Min(most, _count), _ring.Length - _head));
        long latest = Math.Min(before - 1, _strayTime);
        int count = packets[^1].Time <= latest ? packets.Length : 1;
        while (count < packets.Length && packets[count].Time <= latest)
        {
            count++;
        }

        return packets[..count];
    }

    /// <summary>Drops the first of the packets that <see cref="Next"/> gave, with their references.</summary>
    public void Drop(int count)
    {
        ReadOnlySpan<Packet> packets = _ring.AsSpan(_head, count);
        long bytes = (long)count * PacketOverheadBytes;
        for (int first = 0, end = 0; first < packets.Length; first = end)
        {
            Block block = packets[first].Block;
            for (; end < packets.Length && packets[end].Block == block; end++)
            {
                bytes += packets[end].Length;
                Prefetch.Line(ref Unsafe.AsRef(in packets[end]), PacketsAhead * Unsafe.SizeOf<Packet>());
            }

            _blockBytes -= (block.HeldPackets -= end - first) == 0 ? block.Bytes.Length : 0;
            block.Release(end - first);
        }

        _head = Wrap(_head + count);
        _count -= count;
        _packetBytes -= bytes;
    }

    /// <summary>Gives up the ring's memory, once the hold is empty.</summary>
    public void Shrink() => (_ring, _head) = (new Packet[FirstPackets], 0);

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
            packet.Restore(reader, _copies);
            Add(ref packet);
        }
    }

    private ref Packet Ahead(int distance) => ref _ring[Wrap(_head + distance)];

    private int Wrap(int place) => place < _ring.Length ? place : place - _ring.Length;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddStray(in Packet stray)
    {
        _strays.Enqueue(stray, new Turn(stray.Time, _arrivals++));
        _strayTime = Math.Min(_strayTime, stray.Time);
    }

    private void PutStrayFirst()
    {
        Reserve();
        _head = Wrap(_head + _ring.Length - 1);
        _count++;
        _ring[_head] = _strays.Dequeue();
        _strayTime = _strays.TryPeek(out _, out Turn next) ? next.Time : long.MaxValue;
    }

    private void CopyOut(ref Packet packet)
    {
        Block left = packet.Block;
        packet.MoveTo(_copies, packet.AddressBytes, packet.Bytes);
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
