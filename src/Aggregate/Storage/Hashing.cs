using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Storage;

internal static class Hashing
{
    /// <summary>Differs from run to run, so that no input can be made to collide in a table.</summary>
    public static readonly long Seed = Random.Shared.NextInt64();

    /// <summary>Adds a word to a hash. Identifiers in tables are made with it, so it never changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Mix(long hash, long word)
    {
        ulong high = Math.BigMul((ulong)(hash ^ word) ^ 0xA0761D6478BD642F, 0x9E3779B97F4A7C15, out ulong low);
        return (long)(high ^ low);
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
