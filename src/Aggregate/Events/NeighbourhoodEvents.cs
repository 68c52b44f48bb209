using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;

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

internal enum Listing : byte
{
    HasList, Lists, IsListedBy,

    /// <summary>The cell hands over to one that its list lacks. Sent once a day, and it ends by itself.</summary>
    HandsOver,
}

/// <summary>A fact about a cell's neighbours begins or ceases to hold.</summary>
internal record struct ListingEvent(CellId Cell, CellId Other, Listing Fact, bool Holds) : IEvent
{
    public static EventKind Kind => EventKind.Listing;
}

/// <summary>
/// A cell's handovers in and out in a review period; for an eNB, those that its neighbours make elsewhere.
/// </summary>
/// <param name="Cell">None for an eNB.</param>
/// <param name="Enb">None for a cell.</param>
/// <param name="Seen">Those of any outcome from any source.</param>
/// <param name="Handovers">Those whose absence would mean something.</param>
/// <param name="Activity">The same, at most one a minute for each relation, so that no one of them decides.</param>
internal record struct TrafficEvent(CellId Cell, NodeId Enb, int Seen, int Handovers, int Activity) : IEvent
{
    public static EventKind Kind => EventKind.Traffic;
}

/// <summary>The witness begins or ceases to know two cells by one PCI on one carrier.</summary>
internal record struct PciClashEvent(Findings.Subject Pair, CellId Witness, int Earfcn, int Pci, bool Ends) : IEvent
{
    public static EventKind Kind => EventKind.PciClash;
}

/// <summary>A review period of a cell's lasting uplink interference.</summary>
internal struct OverloadEvent : IEvent
{
    public CellId Cell;
    public PrbMask Prbs;
    public int Bandwidth, FlaggedMs, ObservedMs;

    /// <summary>The cell is switched off or deleted.</summary>
    public bool Ends;

    public static EventKind Kind => EventKind.Overload;
}

/// <summary>The PRBs that a relation's source flagged to its target for most of a window.</summary>
internal record struct HiiEvent(Relation Relation, PrbMask Prbs) : IEvent
{
    public static EventKind Kind => EventKind.Hii;
}
