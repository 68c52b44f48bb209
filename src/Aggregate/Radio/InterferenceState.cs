namespace X2Stream.Aggregate.Radio;

internal sealed class InterferenceState
{
    public FlatMap<HeldReportKey, HeldReport> Reports { get; init; } = new();

    /// <summary>The head of each cell's chain of <see cref="Reports"/>.</summary>
    public FlatMap<CellId, int> NewestOfCell { get; init; } = new();

    public Pool<PrbTotals> Totals { get; init; } = new();

    public bool HasEnhancedRntp { get; set; }
}

/// <summary>An HII is told apart by its target's code, which no indicator's number equals.</summary>
internal readonly record struct HeldReportKey(CellId Cell, long IndicatorOrTarget);

/// <summary>A report that holds, and the sums of its indicator in the window so far.</summary>
internal struct HeldReport
{
    public IndicatorReport Report;
    public long Since, Expires;
    public int ObservedMs;

    /// <summary>The number of its <see cref="PrbTotals"/>, and of the same cell's next report; -1 for none.</summary>
    public int Totals, Next;
    public byte WidestPrbs;
}
