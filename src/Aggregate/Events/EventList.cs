using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PolyType;

namespace X2Stream.Aggregate.Events;

/// <summary>The <see cref="StoredEvents"/> of one kind. Like values stand together, so that they compress.</summary>
internal abstract class EventList
{
    /// <summary>The place and time of the event that was added or copied last.</summary>
    public int LastPlace;
    public long LastTime;

    [PropertyShape(Ignore = true)]
    private int _next;

    /// <summary>From each event's place among all kinds to the next one's.</summary>
    public List<int> PlaceSteps { get; init; } = [];

    /// <summary>From each event's time to the next one's.</summary>
    public List<long> TimeSteps { get; init; } = [];

    public List<long> Links { get; init; } = [];

    public List<bool> Unanswered { get; init; } = [];

    public virtual void Add(in Event added, int place)
    {
        PlaceSteps.Add(place - LastPlace);
        TimeSteps.Add(added.Time - LastTime);
        Links.Add(added.Link);
        Unanswered.Add(added.Header.IsUnanswered);
        (LastPlace, LastTime) = (place, added.Time);
    }

    /// <summary>Goes back to its first event, and enters itself at its events' places.</summary>
    public virtual void Rewind(EventList?[] places)
    {
        (_next, LastPlace, LastTime) = (0, 0, 0);
        foreach (int step in PlaceSteps)
        {
            places[LastPlace += step] = this;
        }
    }

    public void CopyNextTo(EventBatch batch)
    {
        CopyTo(batch, _next, LastTime += TimeSteps[_next]);
        _next++;
    }

    public virtual void Clear()
    {
        (LastPlace, LastTime) = (0, 0);
        PlaceSteps.Clear();
        TimeSteps.Clear();
        Links.Clear();
        Unanswered.Clear();
    }

    protected abstract void CopyTo(EventBatch batch, int index, long time);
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
    private int _nextItem;

    public List<T> Bodies { get; init; } = [];

    public List<int> TailLengths { get; init; } = [];

    public List<TItem> Tails { get; init; } = [];

    public override void Add(in Event added, int place)
    {
        base.Add(added, place);
        ReadOnlySpan<TItem> tail = added.Tail<T, TItem>();
        Bodies.Add(added.Body<T>());
        TailLengths.Add(tail.Length);
        Tails.AddRange(tail);
    }

    public override void Rewind(EventList?[] places)
    {
        base.Rewind(places);
        _nextItem = 0;
    }

    public override void Clear()
    {
        base.Clear();
        Bodies.Clear();
        TailLengths.Clear();
        Tails.Clear();
    }

    protected override void CopyTo(EventBatch batch, int index, long time)
    {
        Span<byte> tail = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(Tails).Slice(_nextItem, TailLengths[index]));
        batch.Add(time, Links[index], Bodies[index], tail, Unanswered[index]);
        _nextItem += TailLengths[index];
    }
}
