using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Events;

/// <summary>One event, read where it lies in its batch.</summary>
internal readonly ref struct Event
{
    private readonly ref readonly EventHeader _header;
    private readonly ReadOnlySpan<byte> _content;

    public Event(ref readonly EventHeader header, ReadOnlySpan<byte> content)
    {
        _header = ref header;
        _content = content;
    }

    public ref readonly EventHeader Header => ref _header;

    public long Time => _header.Time;

    public long Link => _header.Link;

    public Origin Origin => new(_header.Link, _header.IsUnanswered);

    public EventKind Kind => _header.Kind;

    /// <summary>The body and the tail.</summary>
    public ReadOnlySpan<byte> Content => _content;

    public ref readonly T Body<T>()
        where T : unmanaged, IEvent => ref MemoryMarshal.AsRef<T>(_content);

    public ReadOnlySpan<TItem> Tail<T, TItem>()
        where T : unmanaged, IEvent
        where TItem : unmanaged => MemoryMarshal.Cast<byte, TItem>(_content[Unsafe.SizeOf<T>()..]);
}
