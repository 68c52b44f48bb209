using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

[Flags]
internal enum AttemptFlags : byte
{
    None = 0, Conditional = 1, Acknowledged = 2, ReturnsQuickly = 4, StatusTransfer = 8, ProbeLoss = 16,
    DapsRequested = 32, DapsAccepted = 64, DapsAnswered = 128,
}

/// <summary>What handovers and SgNB additions have in common. The event's time is the attempt's end.</summary>
internal struct Attempt
{
    public long Start, AcknowledgeTime;

    /// <summary>The source or anchor cell.</summary>
    public CellId Source;

    /// <summary>The node that sent the request, if it was declared.</summary>
    public NodeId Sender;

    /// <summary>The UE's IDs at the sender of the request and at its receiver.</summary>
    public uint OldId, NewId;
    public Cause FailureCause;
    public Outcome Outcome;
    public AttemptFlags Flags;

    public readonly EnbGroup Group => Source.IsNone ? Sender.Group : Source.Group;

    public readonly long? PrepareTime => Is(AttemptFlags.Acknowledged) ? AcknowledgeTime - Start : null;

    /// <summary>Whether it enters the rates.</summary>
    public readonly bool Counts => !Is(AttemptFlags.Conditional) && Outcome < Outcome.Unused;

    public readonly bool Failed => Outcome is > Outcome.Completed and < Outcome.Unused;

    public readonly bool Is(AttemptFlags flag) => (Flags & flag) != 0;

    public readonly Origin OriginOn(long link) =>
        new(link, IsUnanswered: !Is(AttemptFlags.Acknowledged) && Outcome != Outcome.Rejected);

    public readonly long? ExecuteTime(long end) => Outcome == Outcome.Completed ? end - AcknowledgeTime : null;
}

internal struct HandoverEvent : IEvent
{
    public Attempt Attempt;
    public CellId Target;
    public QciByBearer Qcis;
    public uint S1apId;
    public Cause RequestCause, BearerRefusalCause;

    /// <summary>A bit for each E-RAB ID.</summary>
    public ushort RequestedBearers, AdmittedBearers;
    public ushort RequestedCount, AdmittedCount;
    public ushort EncryptionAlgorithms, IntegrityAlgorithms;

    public static EventKind Kind => EventKind.Handover;
}

internal struct AdditionEvent : IEvent
{
    public Attempt Attempt;
    public NodeId Gnb;

    public static EventKind Kind => EventKind.Addition;
}

internal record struct SgnbProcedureEvent(Peer Enb, NodeId Gnb, Cause Cause, SgnbProcedure Procedure) : IEvent
{
    public static EventKind Kind => EventKind.SgnbProcedure;
}

internal struct MobilityFailureEvent : IEvent
{
    public CellId Source, Failure, Reestablishment;
    public Peer Receiver;

    /// <summary>Negative where the message has none.</summary>
    public int Pci, Crnti;
    public Cause Cause;
    public MobilityFailureKind Failed;

    public static EventKind Kind => EventKind.MobilityFailure;
}
