using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

/// <summary>A Mobility Settings Change. The event's time is its end.</summary>
internal struct MobilityChangeEvent : IEvent
{
    public long Start;
    public MobilityChangeInfo Request;
    public ChangeRange? AcceptedRange;
    public Cause FailureCause;
    public ChangeOutcome Outcome;

    public static EventKind Kind => EventKind.MobilityChange;
}

internal record struct InvokeEvent(CellId Cell, Peer Receiver, Invoked Asked) : IEvent
{
    public static EventKind Kind => EventKind.Invoke;
}

internal record struct StatusRefusalEvent(StatusRefusalInfo Refusal, Peer Sender, Peer Requester) : IEvent
{
    public static EventKind Kind => EventKind.StatusRefusal;
}
