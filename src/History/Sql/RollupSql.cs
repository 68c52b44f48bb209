using X2Stream.Aggregate.Rows;
using X2Stream.History.Layout;
using static X2Stream.History.Sql.SqlText;

namespace X2Stream.History.Sql;

/// <summary>
/// The query that sums windows to hours or days, by each column's <see cref="Column.Rollup"/>. Its rows have the
/// table's own columns, so hours sum to days in the same way.
/// </summary>
internal static class RollupSql
{
    // A histogram is two lists. While it is merged, a bucket is one number: its bound, and then its count.
    private const string Bounds = "_bucket_us", Counts = "_bucket_counts";
    private const long BucketBase = 1L << 32;

    public static bool IsSummed(Table table, Column column) =>
        column.Type is ColumnType.Int32 or ColumnType.Int64 && !IsKey(table, column) && column.Rollup is null;

    /// <param name="database">Is asked how long the lists are.</param>
    /// <param name="table">A table of windows.</param>
    /// <param name="slices">Its rows or finer roll-ups; at least one.</param>
    /// <param name="tier">What they are summed to.</param>
    /// <param name="calendar">Says where hours and days begin.</param>
    public static string Query(Database database, Table table, List<Slice> slices, Tier tier, Calendar calendar)
    {
        IEnumerable<Period> units = Period
            .Union(slices.SelectMany(slice => slice.Files).Select(file => calendar.Widen(tier, file.Period)))
            .SelectMany(period => calendar.Units(tier, period));
        string time = TimeOf(table), rows = Read(table, slices);
        string[] key = ["unit", .. KeyOf(table)[1..]], histograms = Histograms(table);
        IEnumerable<string> sums = table.Columns
            .Where(column => !IsKey(table, column) && HistogramOf(table, column) is null)
            .Select(column => $"{Sum(column, time, () => LongestList(database, column, rows))} AS {Name(column.Name)}");
        IEnumerable<string> results = table.Columns.Select(column =>
            $"({Result(table, column)})::{TypeOf(table, column, tier)} AS {Name(column.Name)}");
        return $"""
            WITH finer AS NOT MATERIALIZED (SELECT {StartOfStep(time, units)} AS unit, * FROM {rows})
            SELECT {Join(results)}
            FROM (SELECT {Join([.. key, .. sums])} FROM finer GROUP BY {Join(key)}) sums
            {string.Join('\n', histograms.Select(histogram => MergedHistogram(histogram, key)))}
            """;
    }

    private static bool IsKey(Table table, Column column) => table.Key.Contains(table.IndexOf(column.Name));

    private static string[] Histograms(Table table) =>
    [
        .. table.Columns.Where(column => column.Name.EndsWith(Bounds, StringComparison.Ordinal))
            .Select(column => column.Name[..^Bounds.Length]),
    ];

    /// <summary>The histogram that a column is a list or a percentile of; else null.</summary>
    private static string? HistogramOf(Table table, Column column) => Array.Find(Histograms(table), name =>
        column.Name == name + Bounds || column.Name == name + Counts
        || (column.Rollup is Rollup.Percentile && column.Name.StartsWith(name + "_", StringComparison.Ordinal)));

    private static long LongestList(Database database, Column column, string rows) =>
        database.Number($"SELECT coalesce(max(len({Name(column.Name)})), 0) FROM {rows}");

    private static string Sum(Column column, string time, Func<long> longestList)
    {
        string value = $"finer.{Name(column.Name)}";
        return (column.Rollup, column.Type) switch
        {
            (Rollup.Ratio ratio, _) =>
                $"sum(finer.{Name(ratio.Dividend)}) / nullif(sum(finer.{Name(ratio.Divisor)}), 0)",
            (Rollup.Mean mean, _) => $"weighted_avg({value}, finer.{Name(mean.Weight)})",
            (Rollup.Max, _) => $"max({value})",
            (Rollup.Min, _) or (null, ColumnType.Time) => $"min({value})",
            (Rollup.Last, _) or (null, ColumnType.Code or ColumnType.Text) => $"arg_max({value}, finer.{time})",
            (null, ColumnType.Int32 or ColumnType.Int64) => $"sum({value})",
            (null, ColumnType.Boolean) => $"bool_or({value})",
            (null, ColumnType.Int32List) => SumOfLists(value, longestList()),

            // A real without a rule, or a percentile without a histogram: any figure would be a wrong one.
            _ => "NULL",
        };
    }

    private static string MergedHistogram(string name, string[] key) => $"""
        LEFT JOIN (
            SELECT {Join(key)}, list_sort(list(bound * {BucketBase} + samples)) AS buckets, sum(samples) AS samples
            FROM (
                SELECT {Join(key)}, bound::BIGINT AS bound, sum(samples)::BIGINT AS samples
                FROM (SELECT {Join(key)}, unnest({name}{Bounds}) AS bound, unnest({name}{Counts}) AS samples FROM finer)
                GROUP BY ALL)
            GROUP BY ALL) {Name(name)}
        ON {string.Join(" AND ", key.Select(column => $"sums.{column} IS NOT DISTINCT FROM {Name(name)}.{column}"))}
        """;

    private static string Result(Table table, Column column)
    {
        if (HistogramOf(table, column) is not { } name)
        {
            return Name(column.Name) == TimeOf(table) ? "make_timestamptz(sums.unit)" : $"sums.{Name(column.Name)}";
        }

        if (column.Rollup is not Rollup.Percentile percentile)
        {
            string part = column.Name == name + Bounds ? "//" : "%";
            return $"list_transform(coalesce({Name(name)}.buckets, []), lambda bucket: bucket {part} {BucketBase})";
        }

        // By the nearest rank. Each bucket takes its count from the rank; the one that uses it up leaves -bound.
        return $"""
            -list_reduce({Name(name)}.buckets, lambda rank, bucket: CASE
                WHEN rank <= 0 THEN rank
                WHEN rank <= bucket % {BucketBase} THEN -(bucket // {BucketBase})
                ELSE rank - bucket % {BucketBase} END,
              (({Name(name)}.samples * {percentile.Percent} + 99) // 100)::BIGINT)
            """;
    }
}
