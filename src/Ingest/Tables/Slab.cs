using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Tables;

/// <summary>Structs by number, in pages, so that growth copies nothing and a reference stays good. 0 is none.</summary>
internal sealed class Slab<T>
    where T : unmanaged
{
    private const int PageBits = 10, PageSize = 1 << PageBits;

    private readonly Stack<int> _free = new();
    private T[][] _pages = [];

    // The pages are pinned. Going by address spares a look at a page's length: a cache line that nothing else needs.
    private nint[] _addresses = [];
    private int _next = 1;

    public int Count => _next - 1 - _free.Count;

    public unsafe ref T this[int number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref ((T*)_addresses[number >> PageBits])[(uint)number % PageSize];
    }

    public int Add(in T value)
    {
        if (!_free.TryPop(out int number))
        {
            number = _next++;
            Reserve(number >> PageBits);
        }

        this[number] = value;
        return number;
    }

    public void Remove(int number)
    {
        this[number] = default;
        _free.Push(number);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_next);
        writer.WriteStack(_free);
        for (int first = 0; first < _next && _next > 1; first += PageSize)
        {
            writer.WriteArray<T>(_pages[first >> PageBits].AsSpan(0, Math.Min(PageSize, _next - first)));
        }
    }

    public void Restore(BinaryReader reader)
    {
        _next = reader.ReadCount();
        reader.ReadStack(_free);
        for (int first = 0; first < _next && _next > 1; first += PageSize)
        {
            Reserve(first >> PageBits);
            reader.ReadArray<T>().CopyTo(_pages[first >> PageBits], 0);
        }
    }

    private void Reserve(int page)
    {
        if (page == _pages.Length)
        {
            Array.Resize(ref _pages, Math.Max(4, page * 2));
            Array.Resize(ref _addresses, _pages.Length);
        }

        _pages[page] ??= GC.AllocateArray<T>(PageSize, pinned: true);
        _addresses[page] = Marshal.UnsafeAddrOfPinnedArrayElement(_pages[page], 0);
    }
}
