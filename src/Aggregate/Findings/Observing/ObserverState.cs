using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>What the eNB stage keeps for findings.</summary>
internal sealed class ObserverState
{
    /// <summary>The observations of the period so far, but for those in the <see cref="RelationTable"/>.</summary>
    public FlatMap<ObservationKey, ObservationEvent> Sums { get; init; } = new();

    /// <summary>Something has happened in the period, so it will be reviewed.</summary>
    public bool IsActive { get; set; }

    /// <summary>The period overlaps a gap.</summary>
    public bool IsPartial { get; set; }

    /// <summary>The UEs that have fared badly, and so are not counted again.</summary>
    public RecentState<UeOnRelation> BadHandovers { get; init; } = new();

    public RecentState<UeOnRelation> BadAdditions { get; init; } = new();

    /// <summary>When each relation was last said to carry handovers.</summary>
    public FlatMap<Relation, long> Carried { get; init; } = new();

    public FlatMap<EnbPair, EnbPairTraffic> EnbPairs { get; init; } = new();

    public FlatMap<CellId, OverloadLevels> Overloads { get; init; } = new();

    /// <summary>The period so far of the cells whose interference is lasting.</summary>
    public FlatMap<CellId, OverloadEvent> Lasting { get; init; } = new();

    /// <summary>The cells whose state or neighbours changed in the period; false if only by handovers.</summary>
    public FlatMap<CellId, bool> ChangedCells { get; init; } = new();

    /// <summary>The clashes that each cell has been said to see.</summary>
    public Dictionary<CellId, PciClash[]> Clashes { get; init; } = [];
}

internal readonly record struct ObservationKey(Subject Subject, long Signal);

/// <summary>For an SgNB addition, the target is none.</summary>
internal readonly record struct UeOnRelation(Relation Relation, long Ue);
