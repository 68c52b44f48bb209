using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace X2Stream.Collections;

/// <summary>Asks for memory ahead of its use. A hint reads nothing, so it is safe at any address.</summary>
internal static class Prefetch
{
    public const int LineBytes = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Line<T>(ref readonly T value, int offsetBytes = 0)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)Unsafe.AsPointer(in value) + offsetBytes);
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
