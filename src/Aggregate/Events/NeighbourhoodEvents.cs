using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

internal enum KpiScope : long { Outgoing, Incoming, UnknownSource, OutOfCell, IntoCell }

/// <summary>An eNB or a cell in one direction, or the target cell of handovers whose source is unknown.</summary>
internal readonly record struct SharedKpiKey(long Code, KpiScope Scope);

/// <summary>
/// One shard's part of a row that several shards add to. The tail has its <see cref="LatencyBucket"/>s.
/// </summary>
internal struct KpiShareEvent : IEvent
{
    public SharedKpiKey Key;
    public KpiCounts Counts;
    public bool Partial;

    public static EventKind Kind => EventKind.KpiShare;
}

/// <summary>A detector says that a fault has begun, or ended. Which figures it fills depends on the kind.</summary>
internal struct VerdictEvent : IEvent
{
    public CellId Cell, Other;
    public NodeId Enb, OtherEnb;

    /// <summary>Tells apart faults of the same cells: a link's route, or a confused PCI and its carrier.</summary>
    public long Subject;

    /// <summary>The time that the figures cover.</summary>
    public long Span;
    public PrbMask Prbs;

    /// <summary>The second cell with a confused PCI.</summary>
    public CellId Third;

    /// <summary>So many of so many; and the same before a drop.</summary>
    public int Count, Total, EarlierCount, EarlierTotal;
    public int Pci, Earfcn;
    public Cause MainCause;
    public Outcome MainOutcome;
    public FindingKind Finding;
    public bool Begins;

    public static EventKind Kind => EventKind.Verdict;
}

/// <summary>The PRBs that a cell's HII to a neighbour flagged for most of a window.</summary>
internal record struct HiiHintEvent(CellId Cell, CellId Target, PrbMask Prbs) : IEvent
{
    public static EventKind Kind => EventKind.HiiHint;
}

internal enum Listing : byte { HasList, Lists, IsListedBy }

/// <summary>A fact about a cell's neighbours begins or ceases to hold.</summary>
internal record struct ListingEvent(CellId Cell, CellId Other, Listing Fact, bool Holds) : IEvent
{
    public static EventKind Kind => EventKind.Listing;
}
