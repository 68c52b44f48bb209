using X2Stream.Aggregate.Rows;
using X2Stream.History.Layout;

namespace X2Stream.History.Sql;

/// <summary>The SQL that reads a table's files. It follows from the table's declaration.</summary>
internal static class SqlText
{
    public static string Quote(string text) => $"'{text.Replace("'", "''")}'";

    public static string Name(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    public static string Join(IEnumerable<string> parts) => string.Join(", ", parts);

    public static string Time(long time) => $"make_timestamptz({time})";

    /// <summary>The column by which a row belongs to a day.</summary>
    public static string TimeOf(Table table) => Name(table.Columns[table.Key[0]].Name);

    public static string[] KeyOf(Table table) => [.. table.Key.ToArray().Select(i => Name(table.Columns[i].Name))];

    /// <summary>
    /// Windows and failures go by their subject, which packs best and lets a search for one cell skip the rest.
    /// </summary>
    public static string OrderOf(Table table) => Join(
        table.IsWindowed ? [.. KeyOf(table)[1..].OrderBy(column => column != Name("indicator")), TimeOf(table)]
        : table == StoredTables.FailedHandovers ? ["source_cell", "target_cell", .. KeyOf(table)]
        : KeyOf(table));

    public static string During(string column, IReadOnlyCollection<Period> periods)
    {
        static string Within(string column, Period period) =>
            $"{column} >= {Time(period.From)} AND {column} < {Time(period.To)}";
        return periods.Count switch
        {
            0 => "false",
            1 => Within(column, periods.First()),
            _ => $"{Within(column, Period.Around(periods))} "
                + $"AND ({string.Join(" OR ", periods.Select(period => Within(column, period)))})",
        };
    }

    /// <summary>A roll-up's counts have 64 bits, whatever those of a window have.</summary>
    public static string TypeOf(Table table, Column column, Tier tier) => column.Type switch
    {
        ColumnType.Time => "TIMESTAMPTZ",
        ColumnType.Int32 when tier == Tier.Rows || !RollupSql.IsSummed(table, column) => "INTEGER",
        ColumnType.Int32 or ColumnType.Int64 => "BIGINT",
        ColumnType.Real => "DOUBLE",
        ColumnType.Boolean => "BOOLEAN",
        ColumnType.Int32List => "INTEGER[]",
        _ => "VARCHAR",
    };

    /// <summary>The rows of some files, with this release's columns: one that a file lacks is null.</summary>
    public static string Read(IEnumerable<(string Name, string Type)> columns, IReadOnlyCollection<string> paths) =>
        paths.Count == 0
            ? $"(SELECT {Join(columns.Select(column => $"NULL::{column.Type} AS {Name(column.Name)}"))} WHERE false)"
            : $"read_parquet([{Join(paths.Select(Quote))}], hive_partitioning = false, schema = MAP {{"
                + Join(columns.Select(column =>
                    $"'{column.Name}': {{name: '{column.Name}', type: '{column.Type}', default_value: NULL}}"))
                + "})";

    /// <inheritdoc cref="Read(IEnumerable{ValueTuple{string, string}}, IReadOnlyCollection{string})"/>
    public static string Read(Table table, Tier tier, IEnumerable<string> paths) =>
        Read(table.Columns.Select(column => (column.Name, TypeOf(table, column, tier))), [.. paths]);

    /// <summary>The rows of the slices, as a subquery.</summary>
    public static string Read(Table table, IReadOnlyCollection<Slice> slices) => slices.Count == 0
        ? Read(table, Tier.Rows, [])
        : "(" + string.Join(" UNION ALL ", slices.Select(slice =>
            $"FROM {Read(table, slice.Tier, slice.Files.Select(file => file.Path))} "
            + $"WHERE {During(TimeOf(table), slice.Periods)}")) + ")";

    /// <summary>The rows of some files with every column that they have, those of a later release too.</summary>
    public static string ReadAsStored(IEnumerable<HistoryFile> files) =>
        $"read_parquet([{Join(files.Select(file => Quote(file.Path)))}], "
        + "hive_partitioning = false, union_by_name = true)";

    /// <summary>The start, in µs, of the step that holds a time. Equal steps in a row share one division.</summary>
    /// <param name="column">The time, which must lie in one of the steps.</param>
    /// <param name="steps">At least one, in rising order.</param>
    public static string StartOfStep(string column, IEnumerable<Period> steps)
    {
        List<(Period Run, long Length)> runs = [];
        foreach (Period step in steps)
        {
            if (runs is [.., var last] && last.Run.To == step.From && last.Length == step.Length)
            {
                runs[^1] = (Period.Around([last.Run, step]), step.Length);
            }
            else
            {
                runs.Add((step, step.Length));
            }
        }

        string time = $"epoch_us({column})";
        string[] starts = [.. runs.Select(run => $"{time} - ({time} - {run.Run.From}) % {run.Length}")];
        IEnumerable<string> cases = runs.Zip(starts[..^1], (run, start) => $"WHEN {time} < {run.Run.To} THEN {start}");
        return runs.Count == 1 ? $"({starts[0]})" : $"(CASE {string.Join(' ', cases)} ELSE {starts[^1]} END)";
    }

    /// <summary>
    /// The sum of each place of some lists. Unlike a list of the lists, it takes no memory for a row.
    /// </summary>
    public static string SumOfLists(string column, long longest) =>
        $"[{Join(Enumerable.Range(1, (int)Math.Max(1, longest)).Select(place => $"sum({column}[{place}])::BIGINT"))}]"
        + $"[:max(len({column}))]";
}
