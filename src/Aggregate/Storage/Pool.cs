using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Storage;

/// <summary>Numbered structs whose numbers are reused. A reference to an item stays valid.</summary>
internal sealed class Pool<T>
    where T : unmanaged
{
    private readonly Pages<T> _items = new();
    private int[] _free = [];
    private int _freeCount;
    private int _length;

    public int Count => _length - _freeCount;

    /// <summary>One more than the highest number in use.</summary>
    public int Length => _length;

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
        _items.Transfer(state, ref _length);
    }
}
