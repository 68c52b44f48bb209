using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Version1;

/// <summary>
/// Version 1 had no history. Its checkpoint ends with what the page would not hear of again: each cell's configuration
/// and neighbours, and the open findings. This gives them back as the rows that they came from.
/// </summary>
internal static class PageImport
{
    /// <summary>The columns of the stored slots, in order. One without a name pointed at a text that is gone.</summary>
    private static readonly string[]
        CellSlots = "time cell pci earfcn state enb ul_earfcn duplex dl_prbs ul_prbs tac  revision  latitude longitude"
            .Split(' '),
        FindingSlots = "time finding state kind severity opened_time cell other_cell enb other_enb".Split(' ');

    public static RowBatch[] Read(byte[] page)
    {
        using var reader = new BinaryReader(new MemoryStream(page));
        RowBatch cells = new(TopologyTables.Cells), neighbours = new(TopologyTables.Neighbours);
        RowBatch findings = new(HealthTables.Findings);
        while (reader.ReadBoolean())
        {
            long[] cell = ReadNumbers(reader);
            Add(cells, CellSlots.Zip(cell).Append(ReadText(reader, cells, "broadcast_plmns")));
            foreach (long neighbour in ReadNumbers(reader))
            {
                Add(neighbours,
                [
                    ("time", cell[0]), ("cell", cell[1]), ("neighbour_cell", neighbour), ("radio", (long)Radio.Eutra),
                    ("state", (long)NeighbourState.Listed), ("revision", 0),
                ]);
            }
        }

        while (reader.ReadBoolean())
        {
            // From the cell on, 0 stood for none.
            IEnumerable<long> slots =
                ReadNumbers(reader).Select((slot, i) => i >= 6 && slot == 0 ? RowBatch.Null : slot);
            Add(findings,
                [.. FindingSlots.Zip(slots), ReadText(reader, findings, "text"),
                    ReadText(reader, findings, "evidence")]);
        }

        return Array.FindAll([cells, neighbours, findings], rows => rows.Count > 0);
    }

    private static long[] ReadNumbers(BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadInt64())];

    private static (string, long) ReadText(BinaryReader reader, RowBatch rows, string column) =>
        (column, reader.ReadString() is [_, ..] text ? rows.StoreText(text) : RowBatch.Null);

    private static void Add(RowBatch rows, IEnumerable<(string Column, long Slot)> values)
    {
        long[] slots = [.. rows.Table.Columns.Select(_ => RowBatch.Null)];
        foreach ((string column, long slot) in values.Where(value => value.Column != ""))
        {
            slots[rows.Table.IndexOf(column)] = slot;
        }

        rows.Add(new Row(rows, slots));
    }
}
