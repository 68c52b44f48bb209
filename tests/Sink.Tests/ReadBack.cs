using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using DuckDB.NET.Data;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Formats;
using Table = X2Stream.Aggregate.Rows.Table;

namespace X2Stream.Sink.Tests;

/// <summary>
/// Rows as comparable lines: from the source, and through readers that share no code with the writers.
/// </summary>
internal static class ReadBack
{
    public static List<string> Rows(RowBatch rows) =>
        [.. Enumerable.Range(0, rows.Count).Select(row => Line(rows.Width, column => ValueOf(rows[row], column)))];

    public static List<string> Rows(RecordBatch batch) =>
        [.. Enumerable.Range(0, batch.Length)
            .Select(row => Line(batch.ColumnCount, c => ValueOf(batch.Column(c), row)))];

    public static List<string> ArrowStream(byte[] stream)
    {
        using var reader = new ArrowStreamReader(stream);
        return Rows(reader);
    }

    public static List<string> File(string path, Table table, FileFormat format)
    {
        if (format == FileFormat.Arrow)
        {
            using var reader = new ArrowFileReader(System.IO.File.OpenRead(path));
            return Rows(reader);
        }

        string columns =
            string.Join(", ", table.Columns.Select(column => $"'{column.Name}': '{SqlType(column.Type)}'"));
        return Query(format switch
        {
            FileFormat.Parquet => $"FROM read_parquet('{path}')",
            FileFormat.Jsonl => $"FROM read_json('{path}', format = 'newline_delimited', columns = {{{columns}}})",
            _ => $"FROM read_csv('{path}', header = true, auto_detect = false, allow_quoted_nulls = false, " +
                $"new_line = '\\r\\n', columns = {{{columns}}})",
        });
    }

    /// <summary>The rows of every result of the statements, from DuckDB.</summary>
    public static List<string> Query(string sql)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:;threads=1;autoinstall_known_extensions=false");
        connection.Open();
        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = sql;
        using DuckDBDataReader reader = command.ExecuteReader();
        List<string> lines = [];
        do
        {
            while (reader.Read())
            {
                lines.Add(Line(reader.FieldCount, column => reader.IsDBNull(column) ? null : reader.GetValue(column)));
            }
        }
        while (reader.NextResult());

        return lines;
    }

    public static string SqlType(ColumnType type) => type switch
    {
        ColumnType.Time => "TIMESTAMP WITH TIME ZONE",
        ColumnType.Int32 => "INTEGER",
        ColumnType.Int64 => "BIGINT",
        ColumnType.Real => "DOUBLE",
        ColumnType.Boolean => "BOOLEAN",
        ColumnType.Int32List => "INTEGER[]",
        _ => "VARCHAR",
    };

    private static List<string> Rows(ArrowStreamReader reader)
    {
        List<string> lines = [];
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            lines.AddRange(Rows(batch));
        }

        return lines;
    }

    private static object ValueOf(Row row, int column) =>
        row.IsNull(column) ? null : row.Batch.Table.Columns[column].Type switch
        {
            ColumnType.Time or ColumnType.Int32 or ColumnType.Int64 => row.Number(column),
            ColumnType.Real => row.Real(column),
            ColumnType.Boolean => row.IsTrue(column),
            ColumnType.Int32List => row.List(column).ToArray(),
            _ => row.Text(column),
        };

    private static object ValueOf(IArrowArray array, int row) => array.IsNull(row) ? null : array switch
    {
        TimestampArray times => times.GetTimestamp(row).Value.UtcDateTime,
        Int32Array numbers => numbers.GetValue(row),
        Int64Array numbers => numbers.GetValue(row),
        DoubleArray reals => reals.GetValue(row),
        BooleanArray booleans => booleans.GetValue(row),
        StringArray texts => texts.GetString(row),
        _ => ((Int32Array)((ListArray)array).GetSlicedValues(row)).Values.ToArray(),
    };

    private static string Line(int columns, Func<int, object> valueOf) =>
        string.Join('|', Enumerable.Range(0, columns).Select(column => Spell(valueOf(column))));

    private static string Spell(object value) => value switch
    {
        null => "null",
        DateTime time => Spell((time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond),
        DateTimeOffset time => Spell(time.UtcDateTime),
        string text => text,
        System.Collections.IEnumerable items => $"[{string.Join(',', items.Cast<object>())}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
