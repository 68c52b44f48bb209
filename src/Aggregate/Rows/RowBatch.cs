using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Rows;

/// <summary>
/// Rows of one table, reused for each micro-batch. Each value is one slot of 64 bits: a number, a code, the bits of a
/// real, or the place of a text or list. Whoever is handed a batch copies what it keeps.
/// </summary>
internal sealed class RowBatch(Table table)
{
    /// <summary>The slot of a null, in a column of any type.</summary>
    public const long Null = long.MinValue;

    /// <summary>The items that can be read or written from the start of any list, however short.</summary>
    public const int ListSlack = 8;

    private readonly List<string> _texts = [];
    private readonly int[] _listColumns = table.ListColumns, _textColumns = table.TextColumns;
    private long[] _slots = [];
    private int[] _listItems = new int[ListSlack];
    private int _listLength;

    public Table Table { get; } = table;

    /// <summary>The slots in a row.</summary>
    public int Width { get; } = table.Columns.Count;

    public int Count { get; private set; }

    /// <summary>Every row's slots, one row after another.</summary>
    public ReadOnlySpan<long> Slots => _slots.AsSpan(0, Count * Width);

    public Row this[int index] => new(this, _slots.AsSpan(index * Width, Width));

    public ReadOnlySpan<long> LastSlots => _slots.AsSpan((Count - 1) * Width, Width);

    // Adding zero turns -0.0, whose bits are those of the null slot, into 0.0.
    public static long SlotOf(double? real) => real is { } known ? BitConverter.DoubleToInt64Bits(known + 0.0) : Null;

    /// <summary>Adds a row, all of whose slots the caller then fills.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<long> AddSlots()
    {
        Growth.Ensure(ref _slots, (Count + 1) * Width);
        Span<long> slots = _slots.AsSpan(Count++ * Width, Width);
        Prefetch.Ahead<long>(slots);
        return slots;
    }

    /// <summary>Makes room for so many more rows at once, and for a few more in a later window.</summary>
    public void Reserve(int rows)
    {
        if ((Count + rows) * Width > _slots.Length)
        {
            Growth.Ensure(ref _slots, (Count + rows + (rows / 4)) * Width);
        }
    }

    /// <summary>Copies a row of another batch of the same table.</summary>
    public void Add(RowBatch source, int index) => Add(source, source._slots.AsSpan(index * Width, Width));

    /// <summary>Copies a row of the same table.</summary>
    public void Add(Row row) => Add(row.Batch, row.Slots);

    /// <summary>Asks for the slots of one row that is about to be read, and for the lists of a nearer one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int later, int sooner)
    {
        Prefetch.Lines<long>(_slots.AsSpan(later * Width, Width));
        if (_listColumns.Length > 0)
        {
            // A row's lists lie together.
            int start = (int)(_slots[(sooner * Width) + _listColumns[0]] >> 32);
            Prefetch.Line(in MemoryMarshal.GetArrayDataReference(_listItems), start * sizeof(int));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long StoreList(ReadOnlySpan<int> items)
    {
        int start = _listLength;
        Span<int> room = ExtendLists(items.Length);
        if (items.Length > ListSlack)
        {
            items.CopyTo(room);
        }
        else
        {
            for (int i = 0; i < items.Length; i++)
            {
                room[i] = items[i];
            }
        }

        return ListSlot(start, items.Length);
    }

    /// <summary>Copies a list into room for it and <see cref="ListSlack"/> more items, which it spoils.</summary>
    /// <returns>The list's length; 0 for the null slot.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CopyList(long slot, Span<int> room)
    {
        // Most lists are short, and one whole vector costs less than a call to copy their exact length.
        int start = (int)(slot >> 32) & int.MaxValue, length = (int)slot;
        if (length > ListSlack)
        {
            _listItems.AsSpan(start, length).CopyTo(room);
        }
        else
        {
            Vector256.Create<int>(_listItems.AsSpan(start, ListSlack)).CopyTo(room);
        }

        return length;
    }

    /// <summary>The length of a list; 0 for the null slot.</summary>
    public static int LengthOfList(long slot) => (int)slot;

    private static long ListSlot(int start, int length) => ((long)start << 32) | (uint)length;

    private void Add(RowBatch source, ReadOnlySpan<long> row)
    {
        Span<long> slots = AddSlots();
        row.CopyTo(slots);
        foreach (int column in _listColumns)
        {
            if (row[column] is not Null and var list)
            {
                slots[column] = ListSlot(_listLength, LengthOfList(list));
                source.CopyList(list, ExtendLists(LengthOfList(list)));
            }
        }

        foreach (int column in _textColumns)
        {
            if (row[column] is not Null and var text)
            {
                slots[column] = StoreText(source.TextAt(text));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> ExtendLists(int items)
    {
        Growth.Ensure(ref _listItems, _listLength + items + ListSlack);
        Span<int> room = _listItems.AsSpan(_listLength);
        _listLength += items;
        return room;
    }
}
