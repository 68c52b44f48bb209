using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Tables;

/// <summary>A row of a window's sums: what they are kept by, and what was summed.</summary>
/// <param name="Window">The window.</param>
/// <param name="Key">What tells the row from the others of its window.</param>
/// <param name="Sums">The figures.</param>
/// <param name="Names">Gives cells their names and their eNBs.</param>
internal readonly ref struct WindowRow<TKey, TSums>(Window Window, TKey Key, TSums Sums, Topology.Names Names)
    where TSums : allows ref struct
{
    public readonly Window Window = Window;
    public readonly TKey Key = Key;
    public readonly TSums Sums = Sums;
    public readonly Topology.Names Names = Names;
}

/// <summary>Columns that mean the same in several tables.</summary>
internal static class SharedColumns
{
    public const string CellName = "The cell's name in the inventory.";
    public const string SourceName = "The source cell's name in the inventory.";
    public const string TargetName = "The target cell's name in the inventory.";

    /// <summary>Begins the columns of a table of windows.</summary>
    public static Columns<WindowRow<TKey, TSums>> ByWindow<TKey, TSums>()
        where TSums : allows ref struct =>
        new Columns<WindowRow<TKey, TSums>>().Time("window_start", (in r) => r.Window.Start,
            "The start of the window.");

    public static Columns<WindowRow<TKey, TSums>> Partial<TKey, TSums>(this Columns<WindowRow<TKey, TSums>> columns)
        where TSums : allows ref struct =>
        columns.Boolean("partial", (in r) => r.Window.Partial, "The window overlaps a row of `gaps`.");

    public static Columns<TRow> Link<TRow>(
        this Columns<TRow> columns, ValueOf<TRow, long?> link,
        string description = "The link's identifier, as in `links`.")
        where TRow : allows ref struct => columns.Code("link", CodeText.Hex, link, description);

    /// <summary>The counts, rates and latencies of a set of attempts.</summary>
    public static Columns<WindowRow<TKey, KpiFigures>> Kpi<TKey>(this Columns<WindowRow<TKey, KpiFigures>> columns) =>
        columns
            .Int32("attempts", (in r) => r.Sums.Counts.Attempts,
                "Attempts that ended in the window, but for conditional, `unused` and `unknown` ones.")
            .Int32("prepared", (in r) => r.Sums.Counts.Prepared, "Those that were acknowledged.")
            .Int32("completed", (in r) => r.Sums.Counts.Completed, "Those that completed.")
            .Ratio("preparation_rate", "prepared", "attempts",
                "`prepared` / `attempts`; a rate is null where its divisor is 0.")
            .Ratio("execution_rate", "completed", "prepared", "`completed` / `prepared`.")
            .Ratio("success_rate", "completed", "attempts", "`completed` / `attempts`.")
            .Count(Outcome.Rejected, "Those with this outcome.")
            .Count(Outcome.Cancelled, "Those with this outcome.")
            .Count(Outcome.PreparationTimeout, "Those with this outcome.")
            .Count(Outcome.ExecutionTimeout, "Those with this outcome.")
            .Count(Outcome.Aborted, "Those with this outcome.")
            .Count(Outcome.Unused, "Attempts with this outcome, conditional or not.")
            .Count(Outcome.Unknown, "Attempts with this outcome, conditional or not.")
            .Int32("conditional", (in r) => r.Sums.Counts.Conditional, "Conditional attempts, of any outcome.")
            .Int32("conditional_completed", (in r) => r.Sums.Counts.ConditionalCompleted,
                "Conditional attempts that completed.")
            .Int32("conditional_failed", (in r) => r.Sums.Counts.ConditionalFailed,
                "Conditional attempts that are not `completed`, `unused` or `unknown`.")
            .Latency("prepare", (in r) => r.Sums.Prepare)
            .Latency("execute", (in r) => r.Sums.Execute);

    private static Columns<WindowRow<TKey, KpiFigures>> Count<TKey>(
        this Columns<WindowRow<TKey, KpiFigures>> columns, Outcome outcome, string description) =>
        columns.Int32(Labels.Of<Outcome>()[(int)outcome], (in r) => r.Sums.Counts.Outcomes[(int)outcome], description);

    private static Columns<TRow> Latency<TRow>(this Columns<TRow> columns, string phase, ValueOf<TRow, Latencies> of)
        where TRow : allows ref struct => columns
            .List($"{phase}_bucket_us", (in r, _) => of(r).Bounds,
                $"The upper bound of each bucket of `{phase}_us` that is not empty.")
            .List($"{phase}_bucket_counts", (in r, _) => of(r).Counts, "The attempts in each of those buckets.")
            .Int32($"{phase}_p50_us", (in r) => of(r).Median, "The median; null without samples.",
                new Rollup.Percentile(50))
            .Int32($"{phase}_p95_us", (in r) => of(r).Percentile95, "The 95th percentile; null without samples.",
                new Rollup.Percentile(95));
}
