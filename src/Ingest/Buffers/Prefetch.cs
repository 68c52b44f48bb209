using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace X2Stream.Ingest.Buffers;

internal static class Prefetch
{
    /// <summary>Asks for a value's cache line. A hint reads nothing, so it is safe even if the value moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Line<T>(ref T value)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref value));
        }
    }
}
