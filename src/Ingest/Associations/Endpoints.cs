using System.Runtime.CompilerServices;

namespace X2Stream.Ingest.Associations;

/// <summary>
/// A packet's addresses, with IPv4 mapped into IPv6, and its ports, with the source's in the upper half.
/// </summary>
internal readonly record struct Endpoints(UInt128 Source, UInt128 Destination, uint Ports)
{
    public Endpoints Reverse() => new(Destination, Source, uint.RotateLeft(Ports, 16));

    /// <summary>
    /// A seeded hash that is the same in both directions, but for its lowest bit. Among a million paths, two share one
    /// with a chance of 1 in 18 million, and no input can arrange it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Key()
    {
        (long source, long destination) = (Digest(Source) ^ Ports >> 16, Digest(Destination) ^ (ushort)Ports);

        // Without a branch, since either direction is as likely.
        long reversed = source > destination ? 1 : 0, swap = (source ^ destination) & -reversed;
        return Hashing.Mix(Hashing.Mix(Hashing.Seed, source ^ swap), destination ^ swap) & ~1 | reversed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Digest(UInt128 address) => address >> 48 == 0
        ? (long)address << 16
        : Hashing.Mix(Hashing.Mix(Hashing.Seed, (long)(address >> 64)), (long)address);
}
