using System.Runtime.CompilerServices;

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
    A3, Traffic, PciClash, Overload, Hii,
}

/// <summary>The body of an event: a struct without references, which a tail of further structs may follow.</summary>
internal interface IEvent
{
    static abstract EventKind Kind { get; }
}

/// <summary>
/// Events are handled by time, then by link, then as they were added: an order that sharding cannot change.
/// </summary>
internal record struct EventHeader : IOrdered<EventHeader>
{
    private const int LengthBits = 24, KindBits = 7;

    public long Time;
    public long Link;

    /// <summary>Where its batch has the body and tail.</summary>
    public int Place;

    // A window's end sorts millions of headers, so each is three words.
    private uint _rest;

    public EventHeader(long time, long link, EventKind kind, int length, bool isUnanswered)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(length, 1 << LengthBits);
        (Time, Link, _rest) = (time, link, (uint)length | ((uint)kind << LengthBits));
        IsUnanswered = isUnanswered;
    }

    /// <summary>The bytes of the body and tail.</summary>
    public readonly int Length => (int)_rest & ((1 << LengthBits) - 1);

    public readonly EventKind Kind => (EventKind)((_rest >> LengthBits) & ((1 << KindBits) - 1));

    /// <summary>Only its sender has spoken on the link so far.</summary>
    public bool IsUnanswered
    {
        readonly get => (int)_rest < 0;
        set => _rest = (_rest & int.MaxValue) | (value ? 1u << (LengthBits + KindBits) : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsBefore(in EventHeader other) =>
        Time < other.Time || (Time == other.Time && Link < other.Link);
}
