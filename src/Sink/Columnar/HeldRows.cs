using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Columnar;

/// <summary>Copies of rows that wait to be written together, with a measure of the memory that they take.</summary>
internal sealed class HeldRows(Table table)
{
    public RowBatch Rows { get; } = new(table);

    public long SizeBytes { get; private set; }

    public void Add(Row row)
    {
        Rows.Add(row);
        SizeBytes += row.Slots.Length * sizeof(long);
        foreach (int column in table.ListColumns)
        {
            SizeBytes += row.List(column).Length * sizeof(int);
        }

        foreach (int column in table.TextColumns)
        {
            SizeBytes += row.Text(column)?.Length ?? 0;
        }
    }

    public void Clear()
    {
        Rows.Clear();
        SizeBytes = 0;
    }
}
