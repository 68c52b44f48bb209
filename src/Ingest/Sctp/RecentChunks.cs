using System.Runtime.CompilerServices;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// A cache of when the last few thousand chunks passed, with a digest of each. It tells a mirror's copy, which follows
/// at once, from a retransmission, which follows a timeout, and both from other bytes under the same TSN.
/// </summary>
internal readonly struct RecentChunks(ulong[] slots)
{
    public const uint MirrorDelayMs = 10;

    // A slot holds the upper 24 bits of the hash, 24 bits of the time, and the digest.
    private const int CheckShift = 40, TimeShift = 16;
    private const uint TimeMask = 0xFF_FFFF;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(uint life, uint key, uint nowMs, ushort digest = 0)
    {
        ulong hash = HashOf(life, key);
        SlotOf(hash) = hash >> CheckShift << CheckShift | (ulong)(nowMs & TimeMask) << TimeShift | digest;
    }

    public void Expect(uint life, uint key) => Prefetch.Line(in SlotOf(HashOf(life, key)));

    /// <summary>What was last noted under the key, if it is still there. A digest of 0 is none.</summary>
    public (uint AgeMs, ushort Digest)? Find(uint life, uint key, uint nowMs)
    {
        ulong hash = HashOf(life, key), slot = SlotOf(hash);
        return (slot ^ hash) >> CheckShift == 0 ? ((nowMs - (uint)(slot >> TimeShift)) & TimeMask, (ushort)slot) : null;
    }

    /// <summary>Whether this very chunk has just passed.</summary>
    public bool HasJustSeen(uint life, in Chunk chunk, uint nowMs) =>
        Find(life, chunk.Tsn, nowMs) is ( <= MirrorDelayMs, ushort digest) && digest == chunk.Digest;

    /// <summary>Notes the key, and says whether it was noted a moment ago too.</summary>
    public bool IsCopy(uint life, uint key, uint nowMs)
    {
        bool isCopy = Find(life, key, nowMs) is ( <= MirrorDelayMs, _);
        Note(life, key, nowMs);
        return isCopy;
    }

    private static ulong HashOf(uint life, uint key) => (ulong)Hashing.Mix(0, (long)life << 32 | key);

    private ref ulong SlotOf(ulong hash) => ref slots[(int)hash & (slots.Length - 1)];
}
