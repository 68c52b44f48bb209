using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Associations;

namespace X2Stream.Ingest.Sctp;

internal enum Arrival
{
    NewTsn,

    /// <summary>A known TSN with another message, as converters write them.</summary>
    OtherBytes,
    Retransmission,
    MirrorCopy,
}

/// <summary>
/// Follows each direction's DATA and SACKs, to tell new chunks from repeats and to find the missed ones.
/// </summary>
internal sealed class Deduplicator(AssociationTable table, PathMatcher matcher, Lifecycle lifecycle)
{
    /// <summary>The longest that a SACK may be held back (RFC 9260 6.2).</summary>
    private const long SackDelayUs = 500_000;

    private readonly AssociationState _state = table.State;
    private readonly RecentChunks _recent = new(table.State.RecentChunks);

    /// <summary>Whether what is acknowledged now may have passed before the capture began.</summary>
    private bool HasJustJoined => _state.Now - _state.FirstTime <= SackDelayUs;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arrival Note(Sender sender, in Chunk chunk)
    {
        ref Association association = ref table[sender];
        ref Direction direction = ref association.Of(sender.Side).Live;
        if (association.IsSteady && direction.Continues(chunk.Tsn))
        {
            direction.Highest++;
        }
        else if (!TryAddTsn(sender, chunk))
        {
            return ClassifyRepeat(ref direction, chunk);
        }

        _recent.Note(direction.Life, chunk.Tsn, direction.LastDataMs = _state.NowMs, chunk.Digest);
        return Arrival.NewTsn;
    }

    /// <summary>Reads a SACK (RFC 9260 3.3.4), which may show its sender to be part of another association.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Sender ReadSack(Sender sender, in Chunk chunk)
    {
        ref Direction acked = ref table.Live(sender.Peer);
        if (!acked.Has(DirectionTraits.SentData))
        {
            sender = matcher.JoinBySack(sender, chunk.Tsn);
        }
        else if (chunk.Tsn == acked.Highest && acked.Gaps == 0 && !chunk.HasGapBlocks)
        {
            acked.Acked = acked.Highest;
            return sender;
        }

        FindMissed(sender, chunk.Tsn, chunk.GapBlocks);
        return sender;
    }

    /// <summary>Finds the life that a DATA chunk belongs to, and says whether its TSN is new there.</summary>
    private bool TryAddTsn(Sender sender, in Chunk chunk)
    {
        uint tsn = chunk.Tsn;
        lifecycle.ChooseLife(sender, chunk);
        ref Direction direction = ref table.Live(sender);
        if (!direction.Has(DirectionTraits.HasTsn))
        {
            direction.StartAt(tsn);
        }

        if (!table.Tsns.Add(ref direction, tsn, gapMayPredate: !direction.HasOwnTsn && HasJustJoined))
        {
            return false;
        }

        direction.Traits = direction.Traits & ~DirectionTraits.ReusesTsns | DirectionTraits.SentData;
        direction.LastDataMs = _state.NowMs;
        if (tsn == direction.First)
        {
            direction.Fingerprint = chunk.Fingerprint;
            direction.Traits |= DirectionTraits.HasFingerprint;
        }

        lifecycle.NoteNewData(sender);
        matcher.NoteIfUnanswered(sender, tsn);
        return true;
    }

    private Arrival ClassifyRepeat(ref Direction direction, in Chunk chunk)
    {
        (uint life, uint tsn, uint nowMs) = (direction.Life, chunk.Tsn, _state.NowMs);
        (uint AgeMs, ushort Digest)? last = _recent.Find(life, tsn, nowMs);
        bool differs = tsn == direction.First && direction.Has(DirectionTraits.HasFingerprint)
            ? chunk.Fingerprint != direction.Fingerprint
            : last is (_, not 0 and ushort digest) && digest != chunk.Digest;
        bool isMirrored = !differs && (last is var (ageMs, _)
            ? ageMs <= RecentChunks.MirrorDelayMs
            : tsn == direction.Highest && nowMs - direction.LastDataMs <= RecentChunks.MirrorDelayMs);
        if (!differs && !direction.Has(DirectionTraits.ReusesTsns))
        {
            _recent.Note(life, tsn, nowMs, chunk.Digest);
            return isMirrored ? Arrival.MirrorCopy : Arrival.Retransmission;
        }

        // These TSNs mean nothing, and a report may well be sent twice with the same bytes, though not at once.
        direction.Traits |= DirectionTraits.ReusesTsns;
        return isMirrored || _recent.IsCopy(life, Crc32C.Of(chunk.Bytes), nowMs)
            ? Arrival.MirrorCopy
            : Arrival.OtherBytes;
    }

    private void FindMissed(Sender sender, uint cumulative, ReadOnlySpan<byte> blocks)
    {
        // Whoever owes a SACK sends it with its next DATA (RFC 9260 6.1), so one that comes later answers DATA that
        // came later too, and that the probe should have seen.
        ref Direction acked = ref table.Live(sender.Peer);
        bool answersNewData = table.Live(sender).Has(DirectionTraits.SentData);
        if (!acked.IsNear(cumulative))
        {
            if (acked.HasOwnTsn || table.Former(sender.Peer).IsNear(cumulative))
            {
                return;
            }

            bool provesOne = answersNewData && blocks.IsEmpty && !acked.Has(DirectionTraits.HasTsn);
            table.Tsns.Forget(ref acked);
            acked.StartAt(provesOne ? cumulative : cumulative + 1);
        }

        bool mayPredate = HasJustJoined && !answersNewData && !acked.HasOwnTsn;
        int number =
            table[sender].Has(AssociationTraits.X2) && !mayPredate ? table[sender].Number : TsnTracker.NoNumber;
        table.Tsns.Acknowledge(ref acked, cumulative, blocks, number, sender.Peer.Side);

        // The next copy of a chunk between the blocks is a fast retransmission (RFC 9260 7.2.4), however soon it comes.
        for (uint offset = 1, room = 32; !blocks.IsEmpty; blocks = blocks[4..])
        {
            for (; offset < BinaryPrimitives.ReadUInt16BigEndian(blocks) && room > 0; offset++, room--)
            {
                _recent.Note(acked.Life, cumulative + offset, _state.NowMs - RecentChunks.MirrorDelayMs - 1);
            }

            offset = BinaryPrimitives.ReadUInt16BigEndian(blocks[2..]) + 1u;
        }
    }
}
