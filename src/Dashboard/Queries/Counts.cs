using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>The counts that follow the time in each point of a kind of series, and the SQL that sums them.</summary>
/// <param name="Name">The kind's name in the API.</param>
/// <param name="Fields">Each count's name, and its aggregate over a table's rows.</param>
internal sealed record Counts(string Name, params (string Name, string Sum)[] Fields)
{
    public static readonly Counts
        Handovers = Of("handovers", "attempts", "prepared", "completed", "ping_pongs"),
        Enb = Of("enb", "attempts", "prepared", "completed"),
        Endc = Of("endc", "attempts", "prepared", "completed"),
        Causes = Of("causes", "count"),
        Latency = Of("latency"),
        Overlap = Of("overlap", "samples", "within_6db", "stronger"),
        Trend = Of("trend", "total", "bad"),
        Interference = new(
            "interference", ("observed_ms", "sum(observed_ms)"), ("observed_prb_ms", "sum(observed_ms::BIGINT * prbs)"),
            ("flagged_prb_ms", "sum(flagged_prb_ms)"), ("prbs", "max(prbs)")),
        Load = new(
            "load",
                [.. Usage("dl"), .. Usage("ul"), ("dl_prb_max", "max(dl_prb_max)"), ("ul_prb_max", "max(ul_prb_max)")]);

    public static readonly Counts[] All = [Handovers, Enb, Endc, Causes, Latency, Interference, Load, Overlap, Trend];

    /// <summary>The aggregates, each under its name.</summary>
    public string Sums => SqlText.Join(Fields.Select(each => $"coalesce({each.Sum}, 0)::BIGINT AS \"{each.Name}\""));

    /// <summary>The names, as columns of a subquery of <see cref="Sums"/>.</summary>
    public string Columns => SqlText.Join(Fields.Select(each => SqlText.Name(each.Name)));

    public static Counts Of(string name, params string[] columns) =>
        new(name, Array.ConvertAll(columns, column => (column, $"sum(\"{column}\")")));

    /// <summary>A subquery with a row for each key: the key, and its points as <c>series</c>.</summary>
    /// <param name="rows">What follows FROM. It has the key and <c>t</c>.</param>
    /// <param name="key">Columns, separated by commas.</param>
    public string Series(string rows, string key) => $"""
        (SELECT {key}, list_sort(list([t, {Columns}])) AS series
        FROM (SELECT {key}, t, {Sums} FROM {rows} GROUP BY ALL) GROUP BY ALL)
        """;

    /// <summary>The same for rows with a <c>direction</c>, as <c>outgoing</c> and <c>incoming</c>.</summary>
    public string BothWays(string rows, string key) => $"""
        (SELECT {key}, coalesce(any_value(series) FILTER (direction = 'outgoing'), []) AS outgoing,
            coalesce(any_value(series) FILTER (direction = 'incoming'), []) AS incoming
        FROM {Series(rows, $"{key}, direction")} GROUP BY ALL)
        """;

    // Usage is reported in whole percent, so the sum is whole wherever every item carried it.
    private static (string, string)[] Usage(string way) =>
    [
        ($"{way}_reports", $"sum(reports) FILTER ({way}_prb_mean IS NOT NULL)"),
        ($"{way}_prb_sum", $"round(sum({way}_prb_mean * reports))"),
    ];
}
