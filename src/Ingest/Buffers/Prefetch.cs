using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace X2Stream.Ingest.Buffers;

internal static class Prefetch
{
    /// <summary>
    /// Asks for the cache line at an offset from a value. A hint reads nothing, so it is safe at any address, and even
    /// if the value moves.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Line<T>(ref T value, int offsetBytes = 0)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref value) + offsetBytes);
        }
    }

    /// <summary>
    /// Asks for about one record's worth of lines, a few records on. Each header's place depends on the one before, so
    /// without this a walk over records waits for every line in turn.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ahead(ReadOnlySpan<byte> record)
    {
        ref byte start = ref MemoryMarshal.GetReference(record);
        Line(ref start, 2048);
        Line(ref start, 2048 + 64);
        Line(ref start, 2048 + 128);
        Line(ref start, 2048 + 192);
    }
}
