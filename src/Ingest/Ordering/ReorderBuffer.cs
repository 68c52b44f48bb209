using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The packets that wait for their turn, in the order of their times and then of their coming. Those that come in order
/// go through a queue, and only the others through a heap. A packet here owns a reference to its block.
/// </summary>
internal sealed class ReorderBuffer : IMeasured
{
    /// <summary>What a packet takes besides its own bytes: its entry, and the headers before it in its block.</summary>
    private const int PacketOverheadBytes = 160;

    /// <summary>The blocks that readers and batches usually have.</summary>
    private const int OtherBlockBytes = 24 << 20;

    private const int MostSpares = 8;

    private readonly PriorityQueue<Packet, (long Time, long Arrival)> _heap = new();
    private readonly BlockPool _pool;
    private readonly BlockWriter _copies;
    private readonly long _mostBytes;

    // The queue is a chain of segments, so that a burst copies nothing and leaves no large array behind.
    private readonly Packet[] _fromHeap = new Packet[1];
    private readonly Stack<Segment> _spares = new();
    private Segment _first, _last;
    private int _head, _tail, _count;
    private bool _gaveFromHeap;
    private long _queueTime = long.MinValue, _heapTime = long.MaxValue, _arrivals, _packetBytes;

    public ReorderBuffer(BlockPool pool, long mostBytes)
    {
        (_pool, _copies, _mostBytes) = (pool, new BlockWriter(pool), mostBytes);
        _first = _last = new Segment();
    }

    public int Count => _count + _heap.Count;

    /// <summary>Without the blocks, which their pool counts.</summary>
    public long Bytes => ((long)_count + _heap.Capacity) * Unsafe.SizeOf<Packet>();

    public bool IsOverfull => _packetBytes > _mostBytes;

    /// <summary>The time of the packet whose turn is next; the largest number if there is none.</summary>
    public long NextTime => _count == 0 ? _heapTime : Math.Min(_first.Packets[_head].Time, _heapTime);

    /// <summary>All the packets, in an order in which adding them again keeps their turns.</summary>
    public IEnumerable<Packet> Packets => Segments().SelectMany(segment => segment.Packets).Skip(_head).Take(_count)
        .Concat(_heap.UnorderedItems.OrderBy(each => each.Priority).Select(each => each.Element));

    /// <summary>
    /// Room for the next packet, which <see cref="Add"/> then takes. Filling it in place saves a copy.
    /// </summary>
    public ref Packet Reserve() => ref _last.Packets[_tail];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref Packet reserved)
    {
        // Where SCTP is a small part of the traffic, a few packets would keep many blocks from the pool.
        _packetBytes += reserved.Layout.Length + PacketOverheadBytes;
        if (_pool.RentedBytes > _packetBytes + OtherBlockBytes)
        {
            CopyOut(ref reserved);
        }

        if (reserved.Time >= _queueTime)
        {
            Prefetch.Ahead(in reserved);
            _queueTime = reserved.Time;
            _count++;
            if (++_tail == Segment.Length)
            {
                Extend();
            }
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
        // At equal times the queue goes first: one in the heap came after a later packet, and so after the queue's.
        if (_gaveFromHeap = _count == 0 || _heapTime < _first.Packets[_head].Time)
        {
            _fromHeap[0] = _heap.Dequeue();
            _heapTime = _heap.TryPeek(out _, out var next) ? next.Time : long.MaxValue;
            return _fromHeap;
        }

        Span<Packet> packets = _first.Packets.AsSpan(_head, Math.Min(Math.Min(most, _count), Segment.Length - _head));
        long latest = Math.Min(before - 1, _heapTime);
        int count = 1;
        while (count < packets.Length && packets[count].Time <= latest)
        {
            // The next call's packets
            Prefetch.Line(in packets[count], most * Unsafe.SizeOf<Packet>());
            Prefetch.Line(in packets[count++], (most * Unsafe.SizeOf<Packet>()) + Prefetch.LineBytes);
        }

        return packets[..count];
    }

    /// <summary>Drops the first of the packets that <see cref="Next"/> gave, with their references.</summary>
    public void Drop(int count)
    {
        ReadOnlySpan<Packet> packets = _gaveFromHeap ? _fromHeap : _first.Packets.AsSpan(_head, count);
        for (int next = 0, first = 0; next < packets.Length;)
        {
            _packetBytes -= packets[next].Layout.Length + PacketOverheadBytes;
            if (++next == packets.Length || packets[next].Block != packets[first].Block)
            {
                packets[first].Block.Release(next - first);
                first = next;
            }
        }

        (_head, _count) = _gaveFromHeap ? (_head, _count) : (_head + count, _count - count);
        if (_head == Segment.Length)
        {
            Segment used = _first;
            (_first, _head) = (used.Next!, 0);
            if (_spares.Count < MostSpares)
            {
                used.Next = null;
                _spares.Push(used);
            }
        }
    }

    private IEnumerable<Segment> Segments()
    {
        for (Segment? segment = _first; segment is not null; segment = segment.Next)
        {
            yield return segment;
        }
    }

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

    private void Extend()
    {
        (_last, _tail) = (_last.Next = _spares.TryPop(out Segment? spare) ? spare : new Segment(), 0);
    }

    private sealed class Segment
    {
        public const int Length = 4096;

        public Packet[] Packets { get; } = new Packet[Length];

        public Segment? Next { get; set; }
    }
}
