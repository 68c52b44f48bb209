using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace X2Stream.Collections;

internal static class Hashing
{
    /// <summary>Differs from run to run, so that no input can be made to collide in a table.</summary>
    public static readonly long Seed = Random.Shared.NextInt64();

    /// <summary>Adds a word to a hash. Identifiers in tables are made with it, so it never changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Mix(long hash, long word)
    {
        // Math.BigMul passes its lower half through memory on x64.
        const ulong Factor = 0x9E3779B97F4A7C15;
        ulong mixed = (ulong)(hash ^ word) ^ 0xA0761D6478BD642F;
        ulong high = Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(mixed, Factor) : Math.BigMul(mixed, Factor, out _);
        return (long)(high ^ (mixed * Factor));
    }

    public static long Of(ReadOnlySpan<byte> bytes)
    {
        long hash = bytes.Length;
        for (; bytes.Length >= sizeof(long); bytes = bytes[sizeof(long)..])
        {
            hash = Mix(hash, BinaryPrimitives.ReadInt64LittleEndian(bytes));
        }

        foreach (byte octet in bytes)
        {
            hash = Mix(hash, octet);
        }

        return hash;
    }
}
