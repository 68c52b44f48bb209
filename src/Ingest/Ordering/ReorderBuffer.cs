using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The packets that wait for their turn, in the order of their times and then of their coming. Those that come in order
/// go through a ring, and only the others through a heap. A packet here owns a reference to its block.
/// </summary>
internal sealed class ReorderBuffer(BlockPool pool, long mostBytes) : IMeasured
{
    /// <summary>What a packet takes besides its own bytes: its entry, and the headers before it in its block.</summary>
    private const int PacketOverheadBytes = 160;

    /// <summary>The blocks that readers and batches usually have.</summary>
    private const int OtherBlockBytes = 24 << 20;

    private readonly PriorityQueue<Packet, (long Time, long Arrival)> _heap = new();
    private readonly BlockWriter _copies = new(pool);
    private Packet[] _ring = new Packet[64];
    private int _head, _count;
    private long _ringTime = long.MinValue, _heapTime = long.MaxValue, _arrivals, _packetBytes;

    public int Count => _count + _heap.Count;

    /// <summary>Without the blocks, which their pool counts.</summary>
    public long Bytes => ((long)_ring.Length + _heap.Capacity) * Unsafe.SizeOf<Packet>();

    public bool IsOverfull => _packetBytes > mostBytes;

    /// <summary>The time of the packet whose turn is next; the largest number if there is none.</summary>
    public long NextTime => _count == 0 ? _heapTime : Math.Min(_ring[_head].Time, _heapTime);

    /// <summary>All the packets, in an order in which adding them again keeps their turns.</summary>
    public IEnumerable<Packet> Packets => Enumerable.Range(_head, _count).Select(place => _ring[Wrap(place)])
        .Concat(_heap.UnorderedItems.OrderBy(each => each.Priority).Select(each => each.Element));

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

        return ref _ring[Wrap(_head + _count)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref Packet reserved)
    {
        // Where SCTP is a small part of the traffic, a few packets would keep many blocks from the pool.
        _packetBytes += reserved.Layout.Length + PacketOverheadBytes;
        if (pool.RentedBytes > _packetBytes + OtherBlockBytes)
        {
            CopyOut(ref reserved);
        }

        if (reserved.Time >= _ringTime)
        {
            Prefetch.Ahead(in reserved);
            _ringTime = reserved.Time;
            _count++;
        }
        else
        {
            AddToHeap(reserved);
        }
    }

    /// <summary>
    /// The next packet, and those behind it that are earlier than a time, up to a number. They stay here until they
    /// are dropped.
    /// </summary>
    public Span<Packet> Next(long before, int most)
    {
        // At equal times the ring goes first: one in the heap came after a later packet, and so after the ring's.
        if (_count == 0 || _heapTime < _ring[_head].Time)
        {
            Reserve();
            (_head, _count) = (Wrap(_head - 1), _count + 1);
            _ring[_head] = _heap.Dequeue();
            _heapTime = _heap.TryPeek(out _, out var next) ? next.Time : long.MaxValue;
            return _ring.AsSpan(_head, 1);
        }

        Span<Packet> packets = _ring.AsSpan(_head, Math.Min(Math.Min(most, _count), _ring.Length - _head));
        long latest = Math.Min(before - 1, _heapTime);
        int count = 1;
        while (count < packets.Length && packets[count].Time <= latest)
        {
            // The next call's packets
            Prefetch.Whole(in _ring[Wrap(_head + most + count++)]);
        }

        return packets[..count];
    }

    /// <summary>Drops the first of the packets that <see cref="Next"/> gave, with their references.</summary>
    public void Drop(int count)
    {
        ReadOnlySpan<Packet> packets = _ring.AsSpan(_head, count);
        for (int next = 0, first = 0; next < packets.Length;)
        {
            _packetBytes -= packets[next].Layout.Length + PacketOverheadBytes;
            if (++next == packets.Length || packets[next].Block != packets[first].Block)
            {
                packets[first].Block.Release(next - first);
                first = next;
            }
        }

        (_head, _count) = (Wrap(_head + count), _count - count);
    }

    private int Wrap(int place) => place & (_ring.Length - 1);

    private void AddToHeap(in Packet packet)
    {
        _heap.Enqueue(packet, (packet.Time, _arrivals++));
        _heapTime = Math.Min(_heapTime, packet.Time);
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
