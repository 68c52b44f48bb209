using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

/// <summary>Columns that mean the same in several tables.</summary>
internal static class SharedColumns
{
    public static readonly Column WindowStart = Column.Time("window_start", "The start of the window.");

    public static readonly Column Partial = Column.Boolean("partial", "The window overlaps a row of `gaps`.");

    public static readonly Column CellName = Column.Text("cell_name", "The cell's name in the inventory.");

    public static readonly Column[] RelationNames =
    [
        Column.Text("source_name", "The source cell's name in the inventory."),
        Column.Text("target_name", "The target cell's name in the inventory."),
    ];

    public static readonly Column Link = Column.Code("link", CodeText.Hex, "The link's identifier, as in `links`.");

    /// <summary>A latency histogram and its percentiles.</summary>
    public static Column[] Latency(string phase) =>
    [
        Column.List($"{phase}_bucket_us", $"The upper bound of each bucket of `{phase}_us` that is not empty."),
        Column.List($"{phase}_bucket_counts", "The attempts in each of those buckets."),
        Column.Int32($"{phase}_p50_us", "The median; null without samples."),
        Column.Int32($"{phase}_p95_us", "The 95th percentile; null without samples."),
    ];

    /// <summary>The counts and rates of a set of attempts.</summary>
    public static Column[] Kpi() =>
    [
        Column.Int32(
            "attempts", "Attempts that ended in the window, but for conditional, `unused` and `unknown` ones."),
        Column.Int32("prepared", "Those that were acknowledged."),
        Column.Int32("completed", "Those that completed."),
        Column.Real("preparation_rate", "`prepared` / `attempts`; a rate is null where its divisor is 0."),
        Column.Real("execution_rate", "`completed` / `prepared`."),
        Column.Real("success_rate", "`completed` / `attempts`."),
        Column.Int32("rejected", "Those with this outcome."),
        Column.Int32("cancelled", "Those with this outcome."),
        Column.Int32("preparation_timeout", "Those with this outcome."),
        Column.Int32("execution_timeout", "Those with this outcome."),
        Column.Int32("aborted", "Those with this outcome."),
        Column.Int32("unused", "Attempts with this outcome, conditional or not."),
        Column.Int32("unknown", "Attempts with this outcome, conditional or not."),
        Column.Int32("conditional", "Conditional attempts, of any outcome."),
        Column.Int32("conditional_completed", "Conditional attempts that completed."),
        Column.Int32("conditional_failed", "Conditional attempts that are not `completed`, `unused` or `unknown`."),
        .. Latency("prepare"),
        .. Latency("execute"),
    ];
}
