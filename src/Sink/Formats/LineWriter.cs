using Apache.Arrow;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>A format with a line of UTF-8 for each row. The slices of a batch are spelt side by side.</summary>
internal abstract class LineWriter(Stream output) : IBatchWriter
{
    private const int SliceRows = 512;

    private readonly List<ByteBuffer> _slices = [];

    /// <summary>Adds the text of one column's value, which is not null.</summary>
    protected delegate void ValueWriter(ByteBuffer text, int row);

    protected abstract ReadOnlySpan<byte> Null { get; }

    protected abstract ReadOnlySpan<byte> LineEnd { get; }

    /// <exception cref="InvalidDataException">The batch has a type that no table has.</exception>
    public void Write(RecordBatch batch)
    {
        (byte[] Prefix, IArrowArray Values, ValueWriter Write)[] columns = [.. batch.Arrays.Select((values, index) =>
            (PrefixOf(batch.Schema[index], index), values, WriterOf(values)
                ?? throw new InvalidDataException($"it has a column of the type {values.Data.DataType.Name}")))];
        int count = columns.Length == 0 ? 0 : (batch.Length + SliceRows - 1) / SliceRows;
        while (_slices.Count < count)
        {
            _slices.Add(new ByteBuffer());
        }

        Parallel.For(0, count, slice =>
        {
            ByteBuffer text = _slices[slice];
            text.Clear();
            for (int row = slice * SliceRows; row < Math.Min(batch.Length, (slice + 1) * SliceRows); row++)
            {
                AddLine(text, columns, row);
            }
        });
        for (int slice = 0; slice < count; slice++)
        {
            output.Write(_slices[slice].Span);
        }
    }

    public void Finish()
    {
    }

    public void Dispose()
    {
    }

    /// <summary>What comes before a column's value in each line.</summary>
    protected abstract byte[] PrefixOf(Field column, int index);

    /// <summary>Null for a type that no table has.</summary>
    protected virtual ValueWriter? WriterOf(IArrowArray column) => column switch
    {
        Int32Array integers => (text, row) => text.AddInteger(integers.Values[row]),
        Int64Array integers => (text, row) => text.AddInteger(integers.Values[row]),
        BooleanArray flags => (text, row) => text.AddRange(flags.GetValue(row) == true ? "true"u8 : "false"u8),
        _ => null,
    };

    private void AddLine(ByteBuffer text, (byte[], IArrowArray, ValueWriter)[] columns, int row)
    {
        foreach ((byte[] prefix, IArrowArray values, ValueWriter write) in columns)
        {
            text.AddRange<byte>(prefix);
            if (values.IsNull(row))
            {
                text.AddRange(Null);
            }
            else
            {
                write(text, row);
            }
        }

        text.AddRange(LineEnd);
    }
}
