namespace X2Stream.Ingest.Associations;

[Flags]
internal enum DirectionTraits : byte
{
    None = 0,
    HasTag = 1,

    /// <summary>The TSNs are known, from DATA, from the handshake or from the peer's SACK.</summary>
    HasTsn = 2,
    SentData = 4,
    HasFingerprint = 8,

    /// <summary>The first TSN is the one that an INIT or INIT ACK gave.</summary>
    Announced = 16,

    /// <summary>The association ended, and no new DATA has come since.</summary>
    Closed = 32,

    /// <summary>A TSN has come again with other bytes, and no new one since.</summary>
    ReusesTsns = 64,
}

/// <summary>What one side has sent in one life of an association. TSNs compare as in RFC 1982.</summary>
internal struct Direction
{
    /// <summary>A TSN further than this from the highest belongs to another life, or is damaged.</summary>
    public const int FarTsns = 1 << 18;

    /// <summary>The verification tag on this side's packets.</summary>
    public uint Tag;

    /// <summary>Every TSN from the first to the highest was seen, but for those in the gaps.</summary>
    public uint First, Highest;

    /// <summary>The peer's newest cumulative acknowledgement.</summary>
    public uint Acked;

    /// <summary>Tells this life from all others in the feed. A later life has a higher number.</summary>
    public uint Life;

    public uint LastDataMs;

    /// <summary>The highest gap in <see cref="TsnTracker"/>.</summary>
    public int Gaps;

    /// <summary>Part of the checksum of the chunk with the first TSN.</summary>
    public ushort Fingerprint;

    public byte GapCount;
    public DirectionTraits Traits;

    /// <summary>Whether the TSNs are known from this side's own word, and not only from the peer's SACKs.</summary>
    public readonly bool HasOwnTsn => Has(DirectionTraits.SentData | DirectionTraits.Announced);

    public readonly bool Has(DirectionTraits any) => (Traits & any) != 0;

    public readonly bool HasTag(uint tag) => Tag == tag && Has(DirectionTraits.HasTag);

    /// <summary>Whether a TSN is simply the next of a side that has been sending.</summary>
    public readonly bool Continues(uint tsn) => tsn == Highest + 1
        && (Traits & (DirectionTraits.SentData | DirectionTraits.Closed | DirectionTraits.ReusesTsns))
        == DirectionTraits.SentData;

    /// <summary>How far a TSN is above the highest; negative below it.</summary>
    public readonly int Ahead(uint tsn) => (int)(tsn - Highest);

    public readonly bool IsNear(uint tsn, int tsns = FarTsns) =>
        Has(DirectionTraits.HasTsn) && tsn - Highest + (uint)tsns <= 2 * (uint)tsns;

    /// <summary>Whether a TSN lies from the first to the highest.</summary>
    public readonly bool Spans(uint tsn) => Highest - tsn < Highest + 1 - First;

    /// <summary>Begins with nothing seen, and this TSN as the next.</summary>
    public void StartAt(uint tsn)
    {
        (First, Highest, Acked) = (tsn, tsn - 1, tsn - 1);
        Traits |= DirectionTraits.HasTsn;
    }
}
