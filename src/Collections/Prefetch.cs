using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace X2Stream.Collections;

/// <summary>Asks for memory ahead of its use. A hint reads nothing, so it is safe at any address.</summary>
internal static class Prefetch
{
    public const int LineBytes = 64;
    private const int AheadBytes = 1024;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Line<T>(ref readonly T value, int offsetBytes = 0)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)Unsafe.AsPointer(in value) + offsetBytes);
        }
    }

    /// <summary>
    /// For a walk through an array that has left the cache, at each item of up to 128 bytes. A store that misses holds
    /// up all stores behind it, and the processor's own prefetching stops at every page.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ahead<T>(ref readonly T item)
    {
        Line(in item, AheadBytes);
        if (Unsafe.SizeOf<T>() > LineBytes)
        {
            Line(in item, AheadBytes + LineBytes);
        }
    }

    /// <summary>The same for a walk in steps of any length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ahead<T>(ReadOnlySpan<T> step)
    {
        for (int offset = 0; offset < step.Length * Unsafe.SizeOf<T>(); offset += LineBytes)
        {
            Line(in MemoryMarshal.GetReference(step), AheadBytes + offset);
        }
    }

    /// <summary>Every line of a value of up to 192 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Whole<T>(ref readonly T value)
    {
        Line(in value);
        if (Unsafe.SizeOf<T>() > LineBytes)
        {
            Line(in value, LineBytes);
        }

        if (Unsafe.SizeOf<T>() > 2 * LineBytes)
        {
            Line(in value, 2 * LineBytes);
        }

        Line(in value, Unsafe.SizeOf<T>() - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Lines<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        for (int offset = 0; offset < (values.Length * Unsafe.SizeOf<T>()) + LineBytes - 1; offset += LineBytes)
        {
            Line(in MemoryMarshal.GetReference(values), offset);
        }
    }
}
