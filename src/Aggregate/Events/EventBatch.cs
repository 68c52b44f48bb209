using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Events;

/// <summary>Events for one shard, added in time order to one reused buffer.</summary>
internal sealed class EventBatch
{
    private const int EventsAhead = 12;

    private readonly MergeSort<Place> _sort = new();
    private byte[] _bytes = [];
    private Place[] _places = [];
    private int _length;
    private bool _unordered;

    public int Count { get; private set; }

    public Event this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_bytes.AsSpan(_places[index].Offset));
    }

    /// <summary>Asks for the bytes of the events that follow one, which another core wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int index)
    {
        // The events of one instant, such as a window's end, do not lie in their order.
        ref readonly byte later = ref _bytes[_places[Math.Min(index + EventsAhead, Count - 1)].Offset];
        Prefetch.Line(in later);
        Prefetch.Line(in later, Prefetch.LineBytes);
        Prefetch.Line(in later, 2 * Prefetch.LineBytes);
        Prefetch.Line(in later, 3 * Prefetch.LineBytes);
        Prefetch.Line(in _places[index], 8 * Prefetch.LineBytes);
    }

    public ref readonly Place PlaceOf(int index) => ref _places[index];

    /// <summary>Adds an event, and gives the room for its body and tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Add(EventKind kind, long time, long link, int length, bool isUnanswered = false)
    {
        int offset = _length, headerSize = Unsafe.SizeOf<EventHeader>();
        _length += headerSize + ((length + 7) & ~7);
        Growth.Ensure(ref _bytes, _length);
        Growth.Ensure(ref _places, Count + 1);
        Prefetch.Ahead<byte>(_bytes.AsSpan(offset.._length));
        Prefetch.Ahead(in _places[Count]);
        var place = new Place(time, link, offset);
        _unordered |= Count > 0 && place.IsBefore(_places[Count - 1]);
        _places[Count++] = place;
        MemoryMarshal.AsRef<EventHeader>(_bytes.AsSpan(offset)) = new()
        {
            Time = time,
            Link = link,
            Length = length,
            Kind = kind,
            IsUnanswered = isUnanswered,
        };
        return _bytes.AsSpan(offset + headerSize, length);
    }

    public void Add<T>(long time, long link, in T body, ReadOnlySpan<byte> tail = default, bool isUnanswered = false)
        where T : unmanaged, IEvent
    {
        Span<byte> content = Add(T.Kind, time, link, Unsafe.SizeOf<T>() + tail.Length, isUnanswered);
        MemoryMarshal.Write(content, in body);
        tail.CopyTo(content[Unsafe.SizeOf<T>()..]);
    }

    public void Add(Event copied) =>
        copied.Content.CopyTo(Add(copied.Kind, copied.Time, copied.Link, copied.Content.Length));

    /// <summary>
    /// Before sealing: moves an event to a link that comes later in the order, and gives its body to change.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Amend<T>(int index, long link, bool isUnanswered)
        where T : unmanaged, IEvent
    {
        ref Place place = ref _places[index];
        Span<byte> bytes = _bytes.AsSpan(place.Offset);
        MemoryMarshal.AsRef<EventHeader>(bytes).IsUnanswered &= isUnanswered;
        if (link > place.Link)
        {
            (place, _unordered) = (place with { Link = link }, true);
            MemoryMarshal.AsRef<EventHeader>(bytes).Link = link;
        }

        return ref MemoryMarshal.AsRef<T>(bytes[Unsafe.SizeOf<EventHeader>()..]);
    }

    /// <summary>Puts the events of each instant in the order of their links.</summary>
    public void Seal()
    {
        Span<Place> places = _places.AsSpan(0, Count);
        for (int first = 0, end; _unordered && first < places.Length; first = end)
        {
            for (end = first + 1; end < places.Length && places[end].Time == places[first].Time; end++)
            {
            }

            if (end - first > 1)
            {
                _sort.Sort(places[first..end]);
            }
        }

        _unordered = false;
    }

    public void Clear() => (Count, _length, _unordered) = (0, 0, false);

    public readonly record struct Place(long Time, long Link, int Offset) : IOrdered<Place>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsBefore(in Place other) => Time < other.Time || (Time == other.Time && Link < other.Link);
    }
}
