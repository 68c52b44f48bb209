using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Tests;

/// <summary>Seeded rows for any table, made from its declaration alone.</summary>
internal static class SampleRows
{
    public const long StartUs = 1_700_000_000_000_000;

    private static readonly string[] Texts =
        ["Hill 1", "", "a,b", "say \"hi\"", "two\nlines", "Zürich 北 📡", "\\<&>\u0001"];

    public static RowBatch Of(Table table, int count, int seed = 1)
    {
        var random = new Random(seed);
        var rows = new RowBatch(table);
        for (int i = 0; i < count; i++)
        {
            Add(rows, column => ValueOf(column, random));
        }

        return rows;
    }

    /// <summary>One row with the named columns set, and the others null or empty.</summary>
    public static void Add(RowBatch rows, params (string Column, object Value)[] values) =>
        Add(rows, column => values.FirstOrDefault(value => value.Column == column.Name).Value);

    public static RowBatch Slice(RowBatch rows, int start, int count)
    {
        var slice = new RowBatch(rows.Table);
        for (int i = start; i < Math.Min(start + count, rows.Count); i++)
        {
            slice.Add(rows[i]);
        }

        return slice;
    }

    public static CellId Cell(int enb, int sector = 1)
    {
        Assert.True(CellId.TryParse($"001-01-{(enb << 8) + sector}", out CellId cell));
        return cell;
    }

    private static object ValueOf(Column column, Random random) =>
        random.Next(6) == 0 ? null : column.Type switch
        {
            ColumnType.Time => (object)(StartUs + random.NextInt64(1_000_000_000_000)),
            ColumnType.Int32 => random.Next(int.MinValue, int.MaxValue),
            ColumnType.Int64 => random.NextInt64(long.MinValue + 1, long.MaxValue),
            ColumnType.Real =>
                random.Next(3) == 0 ? 1.0 : (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-20, 20)),
            ColumnType.Boolean => random.Next(2) == 0,
            ColumnType.Code => CodeOf(column, random),
            ColumnType.Text => Texts[random.Next(Texts.Length)],
            _ => Enumerable.Range(0, random.Next(5)).Select(_ => random.Next(-5, 60_000)).ToArray(),
        };

    private static long CodeOf(Column column, Random random) =>
        column.Labels is { } labels ? random.Next(labels.Count)
        : column.Formatter == CellId.Format ? Cell(random.Next(1, 500), random.Next(3)).Code
        : column.Formatter == NodeId.Format ? Cell(random.Next(1, 500)).Node(20).Code
        : column.Formatter == Cause.Format ? Cause.Of(0, random.Next(20)).Code
        : random.Next(1, 4);

    private static void Add(RowBatch rows, Func<Column, object> valueOf)
    {
        Span<long> slots = rows.AddSlots();
        foreach ((int index, Column column) in rows.Table.Columns.Index())
        {
            slots[index] = valueOf(column) switch
            {
                var list when column.Type == ColumnType.Int32List => rows.StoreList((int[])list),
                null => RowBatch.Null,
                double real => RowBatch.SlotOf(real),
                string text => rows.StoreText(text),
                var number => Convert.ToInt64(number, null),
            };
        }
    }
}
