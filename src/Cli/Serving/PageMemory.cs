using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Cli.Serving;

/// <summary>
/// Carries over a restart what the page would not hear of again: the open findings, and each cell's configuration and
/// neighbours. They are given back as the rows that they came from. Past windows are not kept.
/// </summary>
internal static class PageMemory
{
    private static readonly Table Cells = TopologyTables.Cells, Findings = HealthTables.Findings;

    public static void Save(History history, BinaryWriter writer)
    {
        Snapshot page = history.Snapshot();
        foreach (long cell in page.Cells.Codes)
        {
            CellRow row = page.Cells.Find(cell)!;
            writer.Write(true);
            Write(writer, row.Slots);
            writer.Write(row.BroadcastPlmns ?? "");
            Write(writer, page.Cells.NeighboursOf(cell));
        }

        writer.Write(false);
        foreach (Finding open in page.Findings.Where(finding => finding.ClosedUs is null))
        {
            long kind = Labels.Of<FindingKind>().TakeWhile(label => label != open.Kind).Count();
            writer.Write(true);
            Write(writer,
            [
                open.OpenedUs, open.Id, (long)FindingState.Opened, kind, (long)open.Severity, open.OpenedUs, open.Cell,
                open.OtherCell, open.Enb, open.OtherEnb,
            ]);
            writer.Write(open.Text);
            writer.Write(open.Evidence ?? "");
        }

        writer.Write(false);
    }

    public static void Restore(History history, BinaryReader reader)
    {
        RowBatch cells = new(Cells), neighbours = new(TopologyTables.Neighbours), findings = new(Findings);
        while (reader.ReadBoolean())
        {
            long[] slots = ReadRow(reader, cells, "broadcast_plmns");
            foreach (long neighbour in ReadNumbers(reader))
            {
                long[] listed = EmptyRow(neighbours.Table);
                listed[neighbours.Table.IndexOf("cell")] = slots[Cells.IndexOf("cell")];
                listed[neighbours.Table.IndexOf("neighbour_cell")] = neighbour;
                listed[neighbours.Table.IndexOf("radio")] = (long)Radio.Eutra;
                listed[neighbours.Table.IndexOf("state")] = (long)NeighbourState.Listed;
                neighbours.Add(new Row(neighbours, listed));
            }

            history.Add(neighbours);
            neighbours.Clear();
        }

        while (reader.ReadBoolean())
        {
            ReadRow(reader, findings, "text", "evidence");
        }

        history.Add(cells);
        history.Add(findings);
    }

    private static void Write(BinaryWriter writer, long[] numbers)
    {
        writer.Write(numbers.Length);
        Array.ForEach(numbers, writer.Write);
    }

    private static long[] ReadNumbers(BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadInt64())];

    private static long[] EmptyRow(Table table) => [.. table.Columns.Select(_ => RowBatch.Null)];

    /// <summary>Adds a row whose first slots and then whose named texts are stored. The rest is null.</summary>
    private static long[] ReadRow(BinaryReader reader, RowBatch rows, params string[] texts)
    {
        long[] slots = EmptyRow(rows.Table);
        ReadNumbers(reader).Take(slots.Length).ToArray().CopyTo(slots, 0);
        Array.ForEach([.. rows.Table.ListColumns, .. rows.Table.TextColumns], column => slots[column] = RowBatch.Null);
        foreach (string column in texts)
        {
            slots[rows.Table.IndexOf(column)] =
                reader.ReadString() is [_, ..] text ? rows.StoreText(text) : RowBatch.Null;
        }

        rows.Add(new Row(rows, slots));
        return slots;
    }
}
