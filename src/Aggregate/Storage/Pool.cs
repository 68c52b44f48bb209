namespace X2Stream.Aggregate.Storage;

/// <summary>Numbered structs in pages. Growing copies nothing, so a reference to an item stays valid.</summary>
internal sealed class Pool<T>
    where T : unmanaged
{
    private const int PageBits = 8, PageSize = 1 << PageBits;

    private T[][] _pages = [];
    private int[] _free = [];
    private int _freeCount;
    private int _length;

    public int Count => _length - _freeCount;

    /// <summary>One more than the highest number in use.</summary>
    public int Length => _length;

    public ref T this[int number] => ref _pages[number >> PageBits][number & (PageSize - 1)];

    /// <summary>The number of a new item, which is all zero.</summary>
    public int Add()
    {
        int number = _freeCount > 0 ? _free[--_freeCount] : Extend();
        this[number] = default;
        return number;
    }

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

    public void Transfer(StateTransfer state)
    {
        state.Prefix(ref _free, ref _freeCount);
        int length = state.Pass(_length);
        while (_length < length)
        {
            Extend();
        }

        for (int first = 0; first < length; first += PageSize)
        {
            state.Values(_pages[first >> PageBits].AsSpan(0, Math.Min(PageSize, length - first)));
        }
    }

    private int Extend()
    {
        if ((_length & (PageSize - 1)) == 0)
        {
            Growth.Ensure(ref _pages, (_length >> PageBits) + 1);

            // Pinned, because a page lives long and the collector would otherwise copy it to fresh memory twice.
            _pages[_length >> PageBits] ??= GC.AllocateUninitializedArray<T>(PageSize, pinned: true);
        }

        return _length++;
    }
}
