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

    /// <summary>The cell has handed over to the other. Sent once a day, and it ends by itself.</summary>
    HandsOver,
}

/// <summary>A fact about a cell's neighbours begins or ceases to hold.</summary>
internal record struct ListingEvent(CellId Cell, CellId Other, Listing Fact, bool Holds) : IEvent
{
    public static EventKind Kind => EventKind.Listing;
}
