using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// A rule, by the first of its kinds, and a subject: what makes two verdicts speak of the same fault.
/// </summary>
internal readonly record struct FindingKey(FindingKind Rule, Subject Subject);

/// <summary>So many of so many were affected, at the cost of so many handovers or sessions.</summary>
internal readonly record struct Evidence(long Affected, long Total, long Harm)
{
    public static Evidence operator +(Evidence a, Evidence b) =>
        new(a.Affected + b.Affected, a.Total + b.Total, a.Harm + b.Harm);
}

/// <summary>A fault for which a rule has held: waiting to open, or open.</summary>
internal sealed class Finding
{
    public FindingKey Key;
    public FindingKind Kind;
    public Severity Severity;
    public long Id;

    /// <summary>When the fault seems to have begun, when the rule first and last held, and when it opened.</summary>
    public long Start, FirstHeld, LastHeld, Opened;

    /// <summary>How long it waits for a root to show before it opens.</summary>
    public long Patience;

    /// <summary>All that the rule has told, and the part that no row has yet.</summary>
    public Evidence Evidence, Unwritten;
    public CellId Cell, OtherCell;
    public NodeId Enb, OtherEnb;
    public string Title = "", Text = "", Check = "", Figures = "{}";

    /// <summary>The rule held at its last review.</summary>
    public bool IsHeld;
    public bool IsOpen;

    /// <summary>It has no rows, but still explains others.</summary>
    public bool IsMuted;

    /// <summary>An earlier release opened it, and its rule has not held since.</summary>
    public bool IsInherited;

    /// <summary>Further findings that an earlier release opened for the same fault. They close with it.</summary>
    public List<Finding> Duplicates = [];
}

/// <summary>An earlier release had decided to open or close a finding at a time, and not yet written its row.</summary>
internal sealed record InheritedVerdict(long Time, bool Opens, Finding Finding);
