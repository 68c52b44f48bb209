using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>What the engine and its rules keep. A rule's part is found by the first of its kinds.</summary>
internal sealed class FindingsState
{
    public Dictionary<FindingKey, Finding> Findings { get; init; } = [];

    /// <summary>The oldest first.</summary>
    public List<InheritedVerdict> Inherited { get; init; } = [];

    /// <summary>Those of the period so far.</summary>
    public Dictionary<Signal, List<ObservationEvent>> Observations { get; init; } = [];

    /// <summary>The periods that have been reviewed, which are those in which the network had traffic.</summary>
    public long Periods { get; set; }

    /// <summary>The mean over about a day of the subjects that the whole network has in a period.</summary>
    public double LooksPerPeriod { get; set; }

    public Dictionary<FindingKind, ShareState> Shares { get; init; } = [];

    public Dictionary<FindingKind, Dictionary<Subject, LinkTrouble>> Links { get; init; } = [];

    public Dictionary<FindingKind, Dictionary<Subject, SharedPci>> Pcis { get; init; } = [];

    public Dictionary<NodeId, SiteTraffic> Sites { get; init; } = [];

    public Dictionary<CellId, Victim> Victims { get; init; } = [];

    public FlatMap<Mobility.Relation, NeighbourFacts> Neighbours { get; init; } = new();

    public FlatMap<Mobility.Relation, KnownA3> A3 { get; init; } = new();
}
