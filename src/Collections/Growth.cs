using System.Runtime.CompilerServices;

namespace X2Stream.Collections;

/// <summary>
/// Arrays that grow and are then reused, so that a steady state allocates nothing. The new room is not
/// cleared: touching a page costs more than anything that is then done with it, and much of it is never used.
/// </summary>
internal static class Growth
{
    private const int LargeBytes = 1 << 20;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ensure<T>(ref T[] array, int length)
    {
        if (length > array.Length)
        {
            Grow(ref array, length);
        }
    }

    private static void Grow<T>(ref T[] array, int length)
    {
        // What is outgrown stays resident until a collection, and unused room does not, so large arrays leap further.
        long factor = (long)array.Length * Unsafe.SizeOf<T>() < LargeBytes ? 2 : 4;
        T[] grown = GC.AllocateUninitializedArray<T>(
            Math.Max(Math.Max(length, 16), (int)Math.Min(factor * array.Length, Array.MaxLength)));
        array.CopyTo(grown, 0);
        array = grown;
    }
}
