namespace X2Stream.Aggregate.Topology;

/// <summary>What RRC containers have told of one cell.</summary>
internal sealed class LearntCell
{
    public CellId Id;
    public RadioCell Radio;
    public long LastTime;

    /// <summary>When a handover command last named it.</summary>
    public long CommandTime = long.MinValue;

    /// <summary>Where it has sent UEs.</summary>
    public HandoverTarget[] Targets = [];
}

/// <summary>A cell that another hands over to. One that only a trace has shown has a PCI and nothing else.</summary>
internal struct HandoverTarget
{
    public CellId Cell;
    public RadioCell Radio;

    /// <summary>The first and the last handover since it got that PCI and carrier.</summary>
    public long FirstTime, LastTime;

    /// <summary>Two cells had their PCIs at once, unless one was last seen before the other was first seen.</summary>
    public readonly bool WasSeenWith(in HandoverTarget other) =>
        FirstTime <= other.LastTime && other.FirstTime <= LastTime;
}
