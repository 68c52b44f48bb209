using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Collections;

/// <summary>
/// Structs by number, in pinned pages that begin with a cache line and are not cleared. Growing copies nothing, and a
/// reference to an item stays valid.
/// </summary>
internal sealed class Pages<T> : IMeasured
    where T : unmanaged
{
    private const int MostSlabBytes = 1 << 20;

    private readonly List<byte[]> _slabs = [];

    // Items are reached by address, which spares a look at the page's length: a cache line that nothing else needs.
    private nint[] _addresses = [];
    private int _pages;

    public static int PageSize => 1 << PageBits;

    public int Capacity => _pages << PageBits;

    public long Bytes => (long)Capacity * Unsafe.SizeOf<T>();

    private static int PageBits => Unsafe.SizeOf<T>() <= sizeof(long) ? 12 : 8;

    public unsafe ref T this[int number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref ((T*)_addresses[number >> PageBits])[(uint)number % (uint)PageSize];
    }

    /// <summary>Items that lie in one page.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Slice(int first, int count) =>
        MemoryMarshal.CreateSpan(ref this[first], PageSize - (first & (PageSize - 1)))[..count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Ensure(int length)
    {
        while (Capacity < length)
        {
            AddSlab();
        }
    }

    /// <summary>The first items.</summary>
    /// <summary>Each allocation may cost a system call, so a large table takes several pages at once.</summary>
    private void AddSlab()
    {
        int pageBytes = PageSize * Unsafe.SizeOf<T>(), pages = Math.Clamp(_pages / 2, 1, MostSlabBytes / pageBytes);
        _slabs.Add(GC.AllocateUninitializedArray<byte>((pages * pageBytes) + Prefetch.LineBytes, pinned: true));
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(_slabs[^1], Prefetch.LineBytes) & -Prefetch.LineBytes;
        Array.Resize(ref _addresses, _pages + pages);
        for (int page = 0; page < pages; page++)
        {
            _addresses[_pages++] = start + (page * pageBytes);
        }
    }
}
