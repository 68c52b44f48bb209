using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Storage;

/// <summary>
/// Arrays that grow by doubling and are then reused, so that a steady state allocates nothing. The new room is not
/// cleared: touching a page costs more than anything that is then done with it, and much of it is never used.
/// </summary>
internal static class Growth
{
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
        T[] grown = GC.AllocateUninitializedArray<T>(
            Math.Max(Math.Max(length, 16), (int)Math.Min(2L * array.Length, Array.MaxLength)));
        array.CopyTo(grown, 0);
        array = grown;
    }
}
