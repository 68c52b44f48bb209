namespace X2Stream.Dashboard;

/// <summary>What a <see cref="History"/> does when it holds too many windows or bytes.</summary>
internal enum WhenFull
{
    /// <summary>Forgets the oldest window, as a live page should.</summary>
    DropOldest,

    /// <summary>Doubles the length of its steps, so that a report covers the whole capture.</summary>
    Merge,
}

/// <summary>The bounds of a <see cref="History"/>. The page says what each has left out.</summary>
/// <param name="Window">The length of the tables' windows.</param>
/// <param name="WhenFull">What happens at <see cref="MaxSteps"/> and <see cref="MaxBytes"/>.</param>
internal sealed record HistoryOptions(TimeSpan Window, WhenFull WhenFull)
{
    /// <summary>
    /// What is analysed, in the user's words: the captures' names, say. It stands in the page's head.
    /// </summary>
    public string Title { get; init; } = "";

    /// <summary>The windows, or merged windows, that are kept.</summary>
    public int MaxSteps { get; init; } = 180;

    /// <summary>The memory for the rows of those steps. One batch may pass it.</summary>
    public long MaxBytes { get; init; } = 256L << 20;

    /// <summary>The newest failed attempts that are kept.</summary>
    public int MaxFailures { get; init; } = 100_000;

    /// <summary>The findings that are kept; closed ones give way first.</summary>
    public int MaxFindings { get; init; } = 20_000;

    /// <summary>The cells whose configuration and neighbour list are kept.</summary>
    public int MaxCells { get; init; } = 300_000;

    public static HistoryOptions Live(TimeSpan window) => new(window, WhenFull.DropOldest);

    public static HistoryOptions ForReport(TimeSpan window) => new(window, WhenFull.Merge);
}
