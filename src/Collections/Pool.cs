using System.Collections;
using System.Runtime.CompilerServices;
using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>Numbered structs whose numbers are reused. A reference to an item stays valid.</summary>
internal sealed class Pool<T> : ITable, IEnumerable<T>, IStoredByColumns
    where T : unmanaged
{
    private const int StoredAtOnce = 2048;

    private readonly Pages<T> _items = new();
    private int[] _free = [];
    private int _freeCount;
    private int _length;

    public int Count => _length - _freeCount;

    /// <summary>One more than the highest number in use.</summary>
    public int Length => _length;

    public int Capacity => _items.Capacity;

    public long Bytes => _items.Bytes + ((long)_free.Length * sizeof(int));

    /// <summary>The numbers below <see cref="Length"/> that are not in use. The last is given out next.</summary>
    public ReadOnlySpan<int> FreeNumbers => _free.AsSpan(0, _freeCount);

    public ref T this[int number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _items[number];
    }

    /// <summary>The number of a new item, which is all zero.</summary>
    public int Add()
    {
        int number = _freeCount > 0 ? _free[--_freeCount] : _length++;
        _items.Ensure(_length);
        this[number] = default;
        return number;
    }

    public void Add(T item) => this[Add()] = item;

    /// <summary>Adds items that lie side by side, at most a page of them, and gives the number of the first.</summary>
    public int AddRun(int count)
    {
        int leftInPage = -_length & (Pages<T>.PageSize - 1);
        if (leftInPage > 0 && leftInPage < count)
        {
            AddRun(leftInPage);
        }

        int first = _length;
        _items.Ensure(_length += count);
        Run(first, count).Clear();
        return first;
    }

    /// <summary>Items of one <see cref="AddRun"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Run(int first, int count) => _items.Slice(first, count);

    public void Free(int number)
    {
        Growth.Ensure(ref _free, _freeCount + 1);
        _free[_freeCount++] = number;
        if (_freeCount == _length)
        {
            Clear();
        }
    }

    public void Clear() => _length = _freeCount = 0;

    /// <summary>Two arrays: the items by number, some thousands at a time, and the free numbers.</summary>
    void IStoredByColumns.Write(ref MessagePackWriter writer, ColumnConverter columns)
    {
        List<T> items = [];
        writer.WriteArrayHeader(2);
        writer.WriteArrayHeader((_length + StoredAtOnce - 1) / StoredAtOnce);
        for (int number = 0; number < _length; number++)
        {
            items.Add(this[number]);
            if (items.Count == StoredAtOnce || number == _length - 1)
            {
                columns.WriteItems(ref writer, items);
                items.Clear();
            }
        }

        writer.WriteArrayHeader(_freeCount);
        foreach (int number in FreeNumbers)
        {
            writer.Write(number);
        }
    }

    void IStoredByColumns.Read(ref MessagePackReader reader, ColumnConverter columns)
    {
        List<T> items = [];
        reader.ReadArrayHeader();
        for (int left = reader.ReadArrayHeader(); left > 0; left--)
        {
            columns.ReadItems(ref reader, items);
            items.ForEach(Add);
        }

        for (int left = reader.ReadArrayHeader(); left > 0; left--)
        {
            Free(reader.ReadInt32());
        }
    }

    /// <summary>The items by number, free ones included.</summary>
    IEnumerator<T> IEnumerable<T>.GetEnumerator() => Enumerable.Range(0, _length).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => ((IEnumerable<T>)this).GetEnumerator();
}
