using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Apache.Arrow;
using Apache.Arrow.Types;
using X2Stream.Aggregate.Rows;
using Column = X2Stream.Aggregate.Rows.Column;

namespace X2Stream.Sink.Columnar;

/// <summary>The reused Arrow buffers of one column (Arrow columnar format, "Physical Memory Layout").</summary>
internal sealed class ColumnBuilder
{
    /// <summary>Rows arrive in tiles that fill one word of a bitmap, and that stay in the first-level cache.</summary>
    public const int TileRows = 64;

    private readonly ColumnType _type;
    private readonly CodeTextCache? _codeTexts;
    private readonly ByteBuffer _validity = new(), _values = new();

    /// <summary>Where each text or list starts in the values; null for the types of fixed width.</summary>
    private readonly ByteBuffer? _offsets;
    private int _rowCount, _nullCount;

    public ColumnBuilder(Column column, CodeTexts codeTexts)
    {
        _type = column.Type;
        _codeTexts = _type == ColumnType.Code ? codeTexts.Of(column) : null;
        _offsets = _type is ColumnType.Code or ColumnType.Text or ColumnType.Int32List ? new ByteBuffer() : null;
        Clear();
    }

    public int SizeBytes => _values.Length + (_offsets?.Length ?? 0);

    /// <summary>Adds rows, at most up to the end of the current tile.</summary>
    /// <param name="rows">Their batch.</param>
    /// <param name="slots">The batch's slots, from this column's slot in the first of them.</param>
    /// <param name="count">How many.</param>
    public void Append(RowBatch rows, ReadOnlySpan<long> slots, int count)
    {
        var column = new Strided(slots, rows.Width, count);
        ulong nulls = _type switch
        {
            ColumnType.Time or ColumnType.Int64 or ColumnType.Real => AppendNumbers<long>(column),
            ColumnType.Int32 => AppendNumbers<int>(column),
            ColumnType.Boolean => AppendBooleans(column),
            ColumnType.Code => AppendCodes(column),
            ColumnType.Text => AppendTexts(column, rows),
            _ => AppendLists(column, rows),
        };
        AppendBits(_validity, ~nulls & (ulong.MaxValue >> (TileRows - count)));
        _nullCount += BitOperations.PopCount(nulls);
        _rowCount += count;
    }

    public IArrowArray Build(IArrowType type)
    {
        ArrowBuffer validity = _nullCount > 0 ? new(_validity.Memory) : ArrowBuffer.Empty, values = new(_values.Memory);
        ArrowBuffer[] buffers = _offsets is null ? [validity, values] : [validity, new(_offsets.Memory), values];
        if (_type != ColumnType.Int32List)
        {
            return ArrowArrayFactory.BuildArray(new ArrayData(type, _rowCount, _nullCount, 0, buffers));
        }

        var items = new Int32Array(values, ArrowBuffer.Empty, _values.Length / sizeof(int), 0, 0);
        return new ListArray(type, _rowCount, buffers[1], items, validity, _nullCount);
    }

    public void Clear()
    {
        _rowCount = _nullCount = 0;
        _validity.Clear();
        _values.Clear();
        _offsets?.Clear();
        _offsets?.Add(0);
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
        Span<T> values = _values.Extend<T>(column.Count);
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

        AppendBits(_values, values);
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

        _codeTexts!.Append(codes[..column.Count], _values, _offsets!.Extend<int>(column.Count));
        return nulls;
    }

    private ulong AppendTexts(Strided column, RowBatch rows)
    {
        Span<int> ends = _offsets!.Extend<int>(column.Count);
        ulong nulls = 0;
        for (int row = 0; row < ends.Length; row++)
        {
            long slot = column[row];
            if (slot != RowBatch.Null)
            {
                string text = rows.TextAt(slot);
                int length = Encoding.UTF8.GetBytes(text, _values.Room(Encoding.UTF8.GetMaxByteCount(text.Length)));
                _values.Length += length;
            }

            ends[row] = _values.Length;
            nulls |= NullBit(slot) << row;
        }

        return nulls;
    }

    private ulong AppendLists(Strided column, RowBatch rows)
    {
        Span<int> ends = _offsets!.Extend<int>(column.Count);
        int start = _values.Length / sizeof(int), items = 0;
        ulong nulls = 0;
        for (int row = 0; row < ends.Length; row++)
        {
            ends[row] = start + (items += RowBatch.LengthOfList(column[row]));
            nulls |= NullBit(column[row]) << row;
        }

        Span<int> room = MemoryMarshal.Cast<byte, int>(_values.Room((items + RowBatch.ListSlack) * sizeof(int)));
        for (int row = 0, used = 0; used < items; row++)
        {
            used += rows.CopyList(column[row], room[used..]);
        }

        _values.Length += items * sizeof(int);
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
