namespace X2Stream.Aggregate.Events;

/// <summary>Each has a member of its name in <see cref="StoredEvents"/>, by which Kafka knows it.</summary>
internal enum EventKind : byte
{
    // From links to eNBs.
    Handover, Addition, SgnbProcedure, MobilityFailure, Interference, EnhancedRntp, Abs, CellLoad, NodeDeclared,
    NodeChanged, CellChanged, LinkWindow, LinkChange, ProtocolError, Gap,

    // From eNBs to their neighbourhood.
    KpiShare, Observation, Listing,

    // From links to eNBs.
    LinkDown, HandoverReported, CellRadio, Measurement, TracedHandover,
    SgnbSession, MobilityChange, Invoke, StatusRefusal,

    // From eNBs to their neighbourhood.
    A3,
}

/// <summary>The body of an event: a struct without references, which a tail of further structs may follow.</summary>
internal interface IEvent
{
    static abstract EventKind Kind { get; }
}

/// <summary>
/// Events are handled by time, then by link, then as they were added: an order that sharding cannot change.
/// </summary>
internal struct EventHeader
{
    public long Time;
    public long Link;

    /// <summary>The bytes of the body and tail.</summary>
    public int Length;
    public EventKind Kind;

    /// <summary>Only its sender has spoken on the link so far.</summary>
    public bool IsUnanswered;
}
