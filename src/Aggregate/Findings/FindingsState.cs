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

    /// <summary>The subjects that the census of this period has told of; null until it comes.</summary>
    public long? Looks { get; set; }

    /// <summary>The periods that have been reviewed, which are those in which the network had traffic.</summary>
    public long Periods { get; set; }

    /// <summary>The mean over about a day of the subjects that the whole network has in a period.</summary>
    public double LooksPerPeriod { get; set; }

    public Dictionary<FindingKind, ShareState> Shares { get; init; } = [];

    public Dictionary<FindingKind, Dictionary<Subject, LinkTrouble>> Links { get; init; } = [];

    public Dictionary<FindingKind, Dictionary<Subject, SharedPci>> Pcis { get; init; } = [];

    public Dictionary<NodeId, SiteTraffic> Sites { get; init; } = [];

    public Dictionary<CellId, Victim> Victims { get; init; } = [];

    /// <summary>Those that this period has brought for victims.</summary>
    public List<HiiEvent> Hiis { get; init; } = [];

    /// <summary>The eNBs that those of victims have handed over to, as this period has told.</summary>
    public List<Observing.EnbPair> VictimNeighbours { get; init; } = [];

    /// <summary>
    /// A bit for each <see cref="Listing"/> that holds. Two cells that list each other have no entry.
    /// </summary>
    public FlatMap<Mobility.Relation, int> Listings { get; init; } = new();

    /// <summary>Until when each relation that its source does not list counts as used.</summary>
    public FlatMap<Mobility.Relation, long> Carried { get; init; } = new();

    public FlatMap<Mobility.Relation, KnownA3> A3 { get; init; } = new();
}
