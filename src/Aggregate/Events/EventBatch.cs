using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Events;

/// <summary>Events for one shard, added in time order to buffers that are reused.</summary>
internal sealed class EventBatch
{
    private const int EventsAhead = 12;

    /// <summary>
    /// Pages double up to the largest, so that a large batch copies nothing and a small one is small.
    /// </summary>
    private const int SmallestPageBits = 12, PageBits = 20;

    private readonly MergeSort<EventHeader> _sort = new();
    private EventHeader[] _headers = [];
    private byte[][] _pages = [];
    private byte[] _page = [];
    private int _pageNumber = -1, _used;
    private bool _unordered;

    public int Count { get; private set; }

    public Event this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(in _headers[index], ContentOf(_headers[index]));
    }

    /// <summary>Asks for the bytes of the events that follow one, which another core wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int index)
    {
        // The events of one instant, such as a window's end, do not lie in their order.
        ref byte later = ref MemoryMarshal.GetReference(ContentOf(_headers[Math.Min(index + EventsAhead, Count - 1)]));
        Prefetch.Line(in later);
        Prefetch.Line(in later, Prefetch.LineBytes);
        Prefetch.Line(in later, 2 * Prefetch.LineBytes);
        Prefetch.Line(in later, 3 * Prefetch.LineBytes);
        Prefetch.Ahead(in _headers[index]);
    }

    public ref readonly EventHeader HeaderOf(int index) => ref _headers[index];

    /// <summary>Adds an event, and gives the room for its body and tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Add(EventKind kind, long time, long link, int length, bool isUnanswered = false)
    {
        if (length >= _page.Length - _used)
        {
            TurnPage(length);
        }

        Growth.Ensure(ref _headers, Count + 1);
        Span<byte> room = _page.AsSpan(_used, length);
        Prefetch.Ahead<byte>(room);
        Prefetch.Ahead(in _headers[Count]);
        var header =
            new EventHeader(time, link, kind, length, isUnanswered) { Place = (_pageNumber << PageBits) + _used };
        _unordered |= Count > 0 && header.IsBefore(_headers[Count - 1]);
        _headers[Count++] = header;

        // A page that was made for one huge event takes no other.
        _used = _page.Length > 1 << PageBits ? _page.Length : _used + ((length + 7) & ~7);
        return room;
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
        ref EventHeader header = ref _headers[index];
        header.IsUnanswered &= isUnanswered;
        if (link > header.Link)
        {
            (header.Link, _unordered) = (link, true);
        }

        return ref MemoryMarshal.AsRef<T>(ContentOf(header));
    }

    /// <summary>Puts the events of each instant in the order of their links.</summary>
    public void Seal()
    {
        Span<EventHeader> headers = _headers.AsSpan(0, Count);
        for (int first = 0, end; _unordered && first < headers.Length; first = end)
        {
            for (end = first + 1; end < headers.Length && headers[end].Time == headers[first].Time; end++)
            {
            }

            if (end - first > 1)
            {
                _sort.Sort(headers[first..end]);
            }
        }

        _unordered = false;
    }

    public void Clear() => (Count, _page, _pageNumber, _used, _unordered) = (0, [], -1, 0, false);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> ContentOf(in EventHeader header) =>
        _pages[header.Place >>> PageBits].AsSpan(header.Place & ((1 << PageBits) - 1), header.Length);

    private void TurnPage(int length)
    {
        Growth.Ensure(ref _pages, ++_pageNumber + 1);
        if (_pages[_pageNumber] is not { } known || known.Length <= length)
        {
            _pages[_pageNumber] = GC.AllocateUninitializedArray<byte>(
                Math.Max(length + 8, 1 << Math.Min(SmallestPageBits + _pageNumber, PageBits)));
        }

        (_page, _used) = (_pages[_pageNumber], 0);
    }
}
