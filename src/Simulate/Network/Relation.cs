using X2Stream.Simulate.Faults;

namespace X2Stream.Simulate.Network;

/// <summary>A way out of a cell. <paramref name="link"/> is null between the sectors of one eNB.</summary>
internal sealed class Relation(Cell target, Link? link)
{
    public Cell Target => target;

    public Link? Link => link;

    /// <summary>How often UEs take it; 1 is usual across a border.</summary>
    public float Weight { get; set; }

    /// <summary>Whether the two cells share a border, rather than only reaching each other here and there.</summary>
    public bool IsBorder { get; init; }

    public bool IsListed { get; init; } = true;

    /// <summary>The share of handovers that fail on a healthy day.</summary>
    public float FailureShare { get; init; }

    /// <summary>The share of UEs that turn straight back.</summary>
    public float ReturnShare { get; set; }

    /// <summary>The cell individual offset that the source gives the target.</summary>
    public int OffsetDb { get; set; }

    /// <summary>How much weaker than the distance would have it every cell is on the way.</summary>
    public float ShadeDb { get; set; }

    /// <summary>The share of UEs that lose the source before any handover, beyond the few that do everywhere.</summary>
    public float LossShare { get; set; }

    /// <summary>The share of moves that begin with a conditional request which the target refuses.</summary>
    public float RefusedCandidateShare { get; set; }

    /// <summary>The target leaves out the last of several bearers.</summary>
    public bool RefusesBearers { get; set; }

    public RelationFault? Fault { get; set; }
}
