using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Rows;

/// <summary>
/// Rows of one table, reused from round to round. Each value is one slot of 64 bits: a number, a code, the bits of a
/// real, or the place of a text or list. Whoever is handed a batch copies what it keeps.
/// </summary>
internal sealed class RowBatch(Table table)
{
    /// <summary>The slot of a null, in a column of any type.</summary>
    public const long Null = long.MinValue;

    private readonly List<string> _texts = [];
    private long[] _slots = [];
    private int[] _listItems = [];
    private int _listLength;

    public Table Table { get; } = table;

    /// <summary>The slots in a row.</summary>
    public int Width { get; } = table.Columns.Count;

    public int Count { get; private set; }

    /// <summary>Every row's slots, one row after another.</summary>
    public ReadOnlySpan<long> Slots => _slots.AsSpan(0, Count * Width);

    public Row this[int index] => new(this, _slots.AsSpan(index * Width, Width));

    /// <summary>Adds a row, whose columns the caller then writes in order.</summary>
    public RowWriter Add() => new(this, Extend());

    /// <summary>Makes room for so many more rows at once, and for a few more in a later window.</summary>
    public void Reserve(int rows)
    {
        if ((Count + rows) * Width > _slots.Length)
        {
            Growth.Ensure(ref _slots, (Count + rows + (rows / 4)) * Width);
        }
    }

    /// <summary>Copies a row of the same table.</summary>
    public void Add(Row row)
    {
        Span<long> slots = Extend();
        row.Slots.CopyTo(slots);
        foreach (int column in Table.IndirectColumns)
        {
            if (slots[column] != Null)
            {
                slots[column] = Table.TypeOf(column) == ColumnType.Text
                    ? StoreText(row.Batch.TextAt(slots[column]))
                    : StoreList(row.Batch.ListAt(slots[column]));
            }
        }
    }

    public void Clear()
    {
        Count = 0;
        _listLength = 0;
        _texts.Clear();
    }

    public string TextAt(long slot) => _texts[(int)slot];

    public ReadOnlySpan<int> ListAt(long slot) => _listItems.AsSpan((int)(slot >> 32), (int)slot);

    public long StoreText(string text)
    {
        _texts.Add(text);
        return _texts.Count - 1;
    }

    public long StoreList(ReadOnlySpan<int> items)
    {
        if (items.IsEmpty)
        {
            return 0;
        }

        int start = _listLength;
        _listLength += items.Length;
        Growth.Ensure(ref _listItems, _listLength);
        items.CopyTo(_listItems.AsSpan(start));
        return ((long)start << 32) | (uint)items.Length;
    }

    private Span<long> Extend()
    {
        Growth.Ensure(ref _slots, (Count + 1) * Width);
        return _slots.AsSpan(Count++ * Width, Width);
    }
}
