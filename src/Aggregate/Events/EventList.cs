using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PolyType;

namespace X2Stream.Aggregate.Events;

/// <summary>An event's header among those of its kind.</summary>
/// <param name="PlaceStep">From the place of the one before among all kinds to its own.</param>
/// <param name="TimeStep">From the time of the one before to its own.</param>
/// <param name="Link">As in <see cref="EventHeader"/>.</param>
/// <param name="TailLength">In items.</param>
/// <param name="IsUnanswered">As in <see cref="EventHeader"/>.</param>
internal readonly record struct StoredHeader(
    int PlaceStep, long TimeStep, long Link, int TailLength, bool IsUnanswered);

/// <summary>The <see cref="StoredEvents"/> of one kind.</summary>
internal abstract class EventList
{
    /// <summary>The place and time of the event that was added or copied last.</summary>
    public int LastPlace;
    public long LastTime;

    public ColumnarList<StoredHeader> Headers { get; init; } = [];

    public abstract void Add(in Event added, int place);

    /// <summary>Goes back to its first event, and enters itself at its events' places.</summary>
    public abstract void Rewind(EventList?[] places);

    public abstract void CopyNextTo(EventBatch batch);

    public abstract void Clear();
}

/// <summary>Events without a tail.</summary>
internal sealed class EventList<T> : EventList<T, byte>
    where T : unmanaged, IEvent
{
    public override void Add(in Event added, int place)
    {
        if (added.Content.Length > Unsafe.SizeOf<T>())
        {
            throw new InvalidOperationException($"{nameof(StoredEvents)}.{T.Kind} must name the type of its tail.");
        }

        base.Add(added, place);
    }
}

internal class EventList<T, TItem> : EventList
    where T : unmanaged, IEvent
    where TItem : unmanaged
{
    [PropertyShape(Ignore = true)]
    private int _next, _nextItem;

    public ColumnarList<T> Bodies { get; init; } = [];

    public ColumnarList<TItem> Tails { get; init; } = [];

    public override void Add(in Event added, int place)
    {
        ReadOnlySpan<TItem> tail = added.Tail<T, TItem>();
        Headers.Add(new(place - LastPlace, added.Time - LastTime, added.Link, tail.Length, added.Header.IsUnanswered));
        Bodies.Add(added.Body<T>());
        Tails.AddRange(tail);
        (LastPlace, LastTime) = (place, added.Time);
    }

    public override void Rewind(EventList?[] places)
    {
        (_next, _nextItem, LastPlace, LastTime) = (0, 0, 0, 0);
        foreach (StoredHeader header in Headers)
        {
            places[LastPlace += header.PlaceStep] = this;
        }
    }

    public override void CopyNextTo(EventBatch batch)
    {
        StoredHeader header = Headers[_next];
        Span<byte> tail = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(Tails).Slice(_nextItem, header.TailLength));
        batch.Add(LastTime += header.TimeStep, header.Link, Bodies[_next++], tail, header.IsUnanswered);
        _nextItem += header.TailLength;
    }

    public override void Clear()
    {
        (LastPlace, LastTime) = (0, 0);
        Headers.Clear();
        Bodies.Clear();
        Tails.Clear();
    }
}
