namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A neighbour whose HII covers so many of a cell's interfered PRBs.</summary>
internal readonly record struct Suspect(CellId Cell, int Overlap);

/// <summary>A cell with lasting uplink interference.</summary>
internal sealed class Victim
{
    private const int MostSuspects = 3;
    private const long SameOnset = 5 * AnalysisSettings.Minute;

    public CellId Cell;
    public NodeId Enb;

    /// <summary>
    /// The first victim of the same interferer, which the finding is about; none until that is decided.
    /// </summary>
    public CellId First;
    public PrbMask Prbs;
    public int Bandwidth;
    public Suspect[] Suspects = [];

    /// <summary>The eNBs that its own hands over to.</summary>
    public NodeId[] Neighbours = [];

    /// <summary>
    /// Its last report flagged the PRBs. Reports that cease say nothing, since some come only on a change.
    /// </summary>
    public bool IsFlagged;

    /// <summary>
    /// When it began, when it was last flagged, and the <see cref="Review.Clock"/> of its last report.
    /// </summary>
    public long Since, LastFlagged, Clock;
    public long UntoldFlaggedMs, UntoldObservedMs;

    public bool IsOnPucch => UplinkInterference.IsOnPucch(Prbs, Bandwidth);

    /// <summary>Keeps those that cover at least half the PRBs, the closest fit first.</summary>
    public void Suspect(IEnumerable<(CellId Cell, PrbMask Prbs)> hiis)
    {
        Suspect[] fitting =
        [
            .. hiis.Where(hii => 2 * (hii.Prbs & Prbs).Count >= Prbs.Count)
                .OrderBy(hii => (-Likeness(hii.Prbs), hii.Cell.Code)).Take(MostSuspects)
                .Select(hii => new Suspect(hii.Cell, (hii.Prbs & Prbs).Count)),
        ];
        Suspects = IsOnPucch ? [] : fitting.Length > 0 ? fitting : Suspects;
    }

    /// <summary>The same suspect; or without two suspects, the same PRBs nearby.</summary>
    public bool SharesSourceWith(Victim other) => Suspects is [var own, ..] && other.Suspects is [var others, ..]
        ? own.Cell == others.Cell
        : (Likeness(other.Prbs) >= 0.5 || (IsOnPucch && other.IsOnPucch)) && IsNear(other);

    /// <summary>Within two hops. Where handovers do not tell, a common onset does.</summary>
    private bool IsNear(Victim other) => Neighbours.Append(Enb).Intersect(other.Neighbours.Append(other.Enb)).Any()
        || ((Neighbours.Length == 0 || other.Neighbours.Length == 0) && Math.Abs(Since - other.Since) <= SameOnset);

    private double Likeness(PrbMask other) =>
        (double)(Prbs & other).Count / (Prbs.Count + other.Count - (Prbs & other).Count);
}
