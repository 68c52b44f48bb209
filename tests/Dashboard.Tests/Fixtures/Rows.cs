using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>Writes rows by column name. The columns that are not named are null.</summary>
internal static class Rows
{
    /// <summary>2026-03-02 08:00 UTC.</summary>
    public const long StartUs = 1_772_438_400_000_000, MinuteUs = 60_000_000;

    public static long Minute(int number) => StartUs + (number * MinuteUs);

    public static CellId Cell(int enb, int sector = 1) =>
        CellId.Eutran(new Plmn(0x00F110), (uint)((enb << 8) + sector));

    public static RowBatch With(this RowBatch batch, params ReadOnlySpan<(string Column, object Value)> values)
    {
        Span<long> slots = batch.AddSlots();
        slots.Fill(RowBatch.Null);
        foreach ((string column, object value) in values)
        {
            slots[batch.Table.IndexOf(column)] = value switch
            {
                null => RowBatch.Null,
                CellId cell => cell.Code,
                NodeId node => node.Code,
                Cause cause => cause.Code,
                double real => BitConverter.DoubleToInt64Bits(real),
                string text => batch.StoreText(text),
                int[] list => batch.StoreList(list),
                _ => Convert.ToInt64(value, null),
            };
        }

        return batch;
    }

    public static void Add(
        this History history, Table table, params ReadOnlySpan<(string Column, object Value)> values) =>
        history.Add(new RowBatch(table).With(values));

    public static History HistoryOf(
        IEnumerable<RowBatch> batches, HistoryOptions options, Aggregate.Topology.Inventory inventory)
    {
        var history = new History(options, inventory);
        foreach (RowBatch batch in batches)
        {
            history.Add(batch);
        }

        return history;
    }
}
