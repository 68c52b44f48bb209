using X2Stream.Aggregate.Rows;
using RecordBatch = Apache.Arrow.RecordBatch;
using Schema = Apache.Arrow.Schema;

namespace X2Stream.Sink.Columnar;

/// <summary>Turns rows of one table into the columns of an Arrow record batch, in buffers that it reuses.</summary>
internal sealed class BatchBuilder(Table table, CodeTexts codeTexts)
{
    /// <summary>Large enough to make a batch's header negligible, small enough for the second-level cache.</summary>
    private const int FullBytes = 768 * 1024;

    private readonly ColumnBuilder[] _columns =
        [.. table.Columns.Select(column => new ColumnBuilder(column, codeTexts))];

    public Table Table { get; } = table;

    public Schema Schema { get; } = ArrowSchemas.Of(table);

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
            for (int column = 0; column < _columns.Length; column++)
            {
                _columns[column].Append(rows, tile[column..], count);
                sizeBytes += _columns[column].SizeBytes;
            }

            start += count;
            RowCount += count;
            IsFull = sizeBytes >= FullBytes;
        }

        return start;
    }

    /// <summary>The rows so far. The batch shares the buffers, so it is valid until they are cleared.</summary>
    public RecordBatch Build() =>
        new(Schema, _columns.Select((column, index) => column.Build(Schema[index].DataType)), RowCount);

    public void Clear()
    {
        foreach (ColumnBuilder column in _columns)
        {
            column.Clear();
        }

        RowCount = 0;
        IsFull = false;
    }
}
