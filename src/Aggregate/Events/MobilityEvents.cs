using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

[Flags]
internal enum AttemptFlags : byte
{
    None = 0, Conditional = 1, Acknowledged = 2, ReturnsQuickly = 4, StatusTransfer = 8, ProbeLoss = 16,

    /// <summary>Its status transfer was an SN STATUS TRANSFER. An early one also goes to mere candidates.</summary>
    Executed = 32,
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

    /// <summary>The source had told the UE to go: it passed on the PDCP status, or gave up waiting.</summary>
    public readonly bool WasExecuted => Is(AttemptFlags.Executed)
        || FailureCause == Cause.Of(Decode.X2ap.CauseRadioNetwork.Tx2relocoverallExpiry);

    public readonly bool Is(AttemptFlags flag) => (Flags & flag) != 0;

    public readonly long? ExecuteTime(long end) => Outcome == Outcome.Completed ? end - AcknowledgeTime : null;
}

internal struct HandoverEvent : IEvent
{
    public Attempt Attempt;
    public HandoverRequestInfo Request;

    /// <summary>The default unless it was acknowledged.</summary>
    public HandoverAckInfo Ack;

    /// <summary>That of the first ERROR INDICATION with a cause that named the attempt.</summary>
    public Cause ErrorCause;

    /// <summary>Null without a Handover Restriction List, or where too little is known of the target.</summary>
    public bool? IsTargetForbidden;

    public static EventKind Kind => EventKind.Handover;
}

internal struct AdditionEvent : IEvent
{
    public Attempt Attempt;
    public AdditionRequestInfo Request;
    public NodeId Gnb;

    public static EventKind Kind => EventKind.Addition;
}

/// <summary>The time that a UE had its SgNB. The event's time is when nothing more could be added to it.</summary>
internal struct SgnbSessionEvent : IEvent
{
    public long Start, End;
    public CellId Anchor;

    /// <summary>The two nodes, where they were declared.</summary>
    public NodeId Sender, Gnb;
    public DataVolume? Usage;
    public uint MenbId, SgnbId;
    public Cause ReleaseCause;
    public Releaser? ReleasedBy;
    public bool HasProbeLoss;

    public static EventKind Kind => EventKind.SgnbSession;

    public readonly bool IsDropped => Endc.AbnormalCauses.Include(ReleaseCause);
}

internal record struct SgnbProcedureEvent(Peer Enb, NodeId Gnb, Cause Cause, SgnbProcedure Procedure) : IEvent
{
    public static EventKind Kind => EventKind.SgnbProcedure;
}

/// <summary>Its tail is the <see cref="HeardCell"/>s of an RLF INDICATION's report.</summary>
internal struct MobilityFailureEvent : IEvent
{
    public FailureInfo Info;
    public Peer Receiver;

    /// <summary>The re-establishment cell's carrier, where its eNB has told it on this link; else negative.</summary>
    public int ReestablishmentEarfcn;

    public static EventKind Kind => EventKind.MobilityFailure;
}

/// <summary>Tells the failure cell of a HANDOVER REPORT, whose own event goes to the source cell.</summary>
internal record struct HandoverReportedEvent(CellId FailureCell) : IEvent
{
    public static EventKind Kind => EventKind.HandoverReported;
}
