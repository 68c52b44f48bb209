using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Columnar;

/// <summary>Turns rows of one table into the columns of an Arrow record batch, in buffers that it reuses.</summary>
internal sealed class BatchBuilder(Table table, CodeTexts codeTexts)
{
    /// <summary>Large enough to make a batch's header negligible, small enough for the second-level cache.</summary>
    private const int FullBytes = 768 * 1024;

    public Table Table { get; } = table;

    public ColumnBuilder[] Columns { get; } = [.. table.Columns.Select(column => new ColumnBuilder(column, codeTexts))];

    public int RowCount { get; private set; }

    public bool IsFull { get; private set; }

    /// <summary>
    /// Takes the rows from <paramref name="start"/> until <paramref name="end"/>, or until it is full.
    /// </summary>
    /// <returns>The first row not taken.</returns>
    public int Fill(RowBatch rows, int start, int end)
    {
        while (start < end && !IsFull)
        {
            int count = Math.Min(end - start, ColumnBuilder.TileRows - (RowCount % ColumnBuilder.TileRows));
            ReadOnlySpan<long> tile = rows.Slots.Slice(start * rows.Width, count * rows.Width);
            int sizeBytes = 0;
            for (int column = 0; column < Columns.Length; column++)
            {
                Columns[column].Append(rows, tile[column..], count);
                sizeBytes += Columns[column].SizeBytes;
            }

            start += count;
            RowCount += count;
            IsFull = sizeBytes >= FullBytes;
        }

        return start;
    }

    public void Clear()
    {
        foreach (ColumnBuilder column in Columns)
        {
            column.Clear();
        }

        RowCount = 0;
        IsFull = false;
    }
}
