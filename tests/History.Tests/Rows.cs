using X2Stream.Aggregate.Rows;

namespace X2Stream.History.Tests;

/// <summary>Writes rows by column name. The columns that are not named are null.</summary>
internal static class Rows
{
    /// <summary>2026-03-02 08:00 UTC.</summary>
    public const long StartUs = 1_772_438_400_000_000, MinuteUs = 60_000_000;

    public static long Minute(int number) => StartUs + (number * MinuteUs);

    public static long Time(string rfc3339) => DateTimeOffset.Parse(rfc3339, null).ToUnixTimeMilliseconds() * 1000;

    public static CellId Cell(int enb, int sector = 1) =>
        CellId.Eutran(new Plmn(0x00F110), (uint)((enb << 8) + sector));

    public static RowBatch With(this RowBatch batch, params ReadOnlySpan<(string Column, object Value)> values)
    {
        long[] slots = [.. batch.Table.Columns.Select(_ => RowBatch.Null)];
        var holder = new RowBatch(batch.Table);
        foreach ((string column, object value) in values)
        {
            slots[batch.Table.IndexOf(column)] = value switch
            {
                null => RowBatch.Null,
                CellId cell => cell.IsNone ? RowBatch.Null : cell.Code,
                NodeId node => node.Code,
                Cause cause => cause.Code,
                double real => BitConverter.DoubleToInt64Bits(real),
                string text => holder.StoreText(text),
                int[] list => holder.StoreList(list),
                _ => Convert.ToInt64(value, null),
            };
        }

        batch.Add(new Row(holder, slots));
        return batch;
    }

    public static RowBatch Of(string table, params ReadOnlySpan<(string Column, object Value)> values) =>
        Empty(table).With(values);

    public static RowBatch Empty(string table) => new(Aggregate.Tables.Catalog.Find(table));
}
