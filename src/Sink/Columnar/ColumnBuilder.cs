using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Columnar;

/// <summary>The reused Arrow buffers of one column (Arrow columnar format, "Physical Memory Layout").</summary>
internal sealed class ColumnBuilder
{
    /// <summary>Rows arrive in tiles that fill one word of a bitmap, and that stay in the first-level cache.</summary>
    public const int TileRows = 64;

    private readonly CodeTextCache? _codeTexts;
    private int _rowCount;

    public ColumnBuilder(Column column, CodeTexts codeTexts)
    {
        Type = column.Type;
        _codeTexts = Type == ColumnType.Code ? codeTexts.Of(column) : null;
        Offsets = Type is ColumnType.Code or ColumnType.Text or ColumnType.Int32List ? new ByteBuffer() : null;
        Clear();
    }

    public ColumnType Type { get; }

    public int NullCount { get; private set; }

    public ByteBuffer Validity { get; } = new();

    /// <summary>Where each text or list starts in <see cref="Values"/>; null for the types of fixed width.</summary>
    public ByteBuffer? Offsets { get; }

    public ByteBuffer Values { get; } = new();

    public int SizeBytes => Values.Length + (Offsets?.Length ?? 0);

    /// <summary>Adds rows, at most up to the end of the current tile.</summary>
    /// <param name="rows">Their batch.</param>
    /// <param name="slots">The batch's slots, from this column's slot in the first of them.</param>
    /// <param name="count">How many.</param>
    public void Append(RowBatch rows, ReadOnlySpan<long> slots, int count)
    {
        var column = new Strided(slots, rows.Width, count);
        ulong nulls = Type switch
        {
            ColumnType.Time or ColumnType.Int64 or ColumnType.Real => AppendNumbers<long>(column),
            ColumnType.Int32 => AppendNumbers<int>(column),
            ColumnType.Boolean => AppendBooleans(column),
            ColumnType.Code => AppendCodes(column),
            ColumnType.Text => AppendTexts(column, rows),
            _ => AppendLists(column, rows),
        };
        AppendBits(Validity, ~nulls & (ulong.MaxValue >> (TileRows - count)));
        NullCount += BitOperations.PopCount(nulls);
        _rowCount += count;
    }

    public void Clear()
    {
        _rowCount = NullCount = 0;
        Validity.Clear();
        Values.Clear();
        Offsets?.Clear();
        Offsets?.Add(0);
    }

    private static ulong NullBit(long slot) => slot == RowBatch.Null ? 1UL : 0UL;

    private void AppendBits(ByteBuffer bitmap, ulong bits)
    {
        if (_rowCount % TileRows == 0)
        {
            bitmap.Add(bits);
        }
        else
        {
            MemoryMarshal.Cast<byte, ulong>(bitmap.Span)[^1] |= bits << (_rowCount % TileRows);
        }
    }

    // Each of these returns a bit for each row that is null.
    private ulong AppendNumbers<T>(Strided column)
        where T : unmanaged, IBinaryInteger<T>
    {
        Span<T> values = Values.Extend<T>(column.Count);
        ulong nulls = 0;
        for (int row = 0; row < values.Length; row++)
        {
            long slot = column[row];
            ulong isNull = NullBit(slot);
            values[row] = T.CreateTruncating(slot & ((long)isNull - 1));
            nulls |= isNull << row;
        }

        return nulls;
    }

    private ulong AppendBooleans(Strided column)
    {
        ulong nulls = 0, values = 0;
        for (int row = 0; row < column.Count; row++)
        {
            long slot = column[row];
            values |= (ulong)(slot & 1) << row;
            nulls |= NullBit(slot) << row;
        }

        AppendBits(Values, values);
        return nulls;
    }

    private ulong AppendCodes(Strided column)
    {
        Span<long> codes = stackalloc long[TileRows];
        ulong nulls = 0;
        for (int row = 0; row < column.Count; row++)
        {
            nulls |= NullBit(codes[row] = column[row]) << row;
        }

        _codeTexts!.Append(codes[..column.Count], Values, Offsets!.Extend<int>(column.Count));
        return nulls;
    }

    private ulong AppendTexts(Strided column, RowBatch rows)
    {
        Span<int> ends = Offsets!.Extend<int>(column.Count);
        ulong nulls = 0;
        for (int row = 0; row < ends.Length; row++)
        {
            long slot = column[row];
            if (slot != RowBatch.Null)
            {
                string text = rows.TextAt(slot);
                int length = Encoding.UTF8.GetBytes(text, Values.Room(Encoding.UTF8.GetMaxByteCount(text.Length)));
                Values.Length += length;
            }

            ends[row] = Values.Length;
            nulls |= NullBit(slot) << row;
        }

        return nulls;
    }

    private ulong AppendLists(Strided column, RowBatch rows)
    {
        Span<int> ends = Offsets!.Extend<int>(column.Count);
        int start = Values.Length / sizeof(int), items = 0;
        ulong nulls = 0;
        for (int row = 0; row < ends.Length; row++)
        {
            ends[row] = start + (items += RowBatch.LengthOfList(column[row]));
            nulls |= NullBit(column[row]) << row;
        }

        Span<int> room = MemoryMarshal.Cast<byte, int>(Values.Room((items + RowBatch.ListSlack) * sizeof(int)));
        for (int row = 0, used = 0; used < items; row++)
        {
            used += rows.CopyList(column[row], room[used..]);
        }

        Values.Length += items * sizeof(int);
        return nulls;
    }

    /// <summary>One column's slots among those of whole rows.</summary>
    private readonly ref struct Strided(ReadOnlySpan<long> slots, int width, int count)
    {
        // Taking the last row's slot here checks the bounds once for the rows below Count.
        private readonly ref long _first = ref MemoryMarshal.GetReference(slots[..(((count - 1) * width) + 1)]);
        private readonly nint _width = width;

        public int Count { get; } = count;

        public long this[int row] => Unsafe.Add(ref _first, row * _width);
    }
}
