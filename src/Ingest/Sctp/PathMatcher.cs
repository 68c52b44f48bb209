using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// Decides which paths are one association (RFC 9260 6.4). All X2 links share their ports, and among many of them tags
/// collide, so a tag only names candidates. It takes a second, independent fact to join: the addresses of the
/// handshake, a TSN that fits, a SACK for what the other path has just sent, or the tag of the other direction.
/// </summary>
internal sealed class PathMatcher(AssociationTable table, SeededHash hash)
{
    /// <summary>How far a TSN may lie from the highest. Two random TSNs are so near once in 30 million times.</summary>
    private const int NearTsns = 64;

    private const int FewTsns = 4, RepeatTsns = 4096, MostRecent = 1 << 17, Ambiguous = -1;
    private const uint RecentMs = 1000, LongestRetransmissionMs = 60_000;

    /// <summary>Who sent which TSN lately, among the associations that were heard in one direction only.</summary>
    private FlatMap _recent = new(), _lessRecent = new();

    private uint _recentSinceMs;

    private enum Fit
    {
        Contradicts,
        Unknown,
        Plausible,
        Exact,
    }

    /// <summary>The side that sent a packet on an unknown path, if exactly one fits best.</summary>
    public Sender Match(in Packet packet, uint nowMs, int except = 0)
    {
        var header = new Chunk(packet.Bytes);
        (Sender best, Fit bestFit, bool tied) = (default, Fit.Unknown, false);
        Sender candidate = table.Tags.First(header.Ports, header.Tag);
        bool shared = candidate.Exists && IsShared(candidate, except);
        if (shared && FitsSeveral(candidate, packet))
        {
            return default;
        }

        for (int i = 0; candidate.Exists && i < TagIndex.MostCandidates; i++)
        {
            Fit fit = candidate.Association == except ? Fit.Contradicts : Judge(candidate, packet, shared, nowMs);
            tied = fit == bestFit || (tied && fit < bestFit);
            (best, bestFit) = fit > bestFit ? (candidate, fit) : (best, bestFit);
            candidate = table.Tags.Next(candidate, header.Ports, header.Tag);
        }

        return tied ? default : best;
    }

    /// <summary>Notes DATA from an association whose other direction has not been heard.</summary>
    public void NoteUnanswered(Sender sender, uint tsn, uint nowMs)
    {
        if (nowMs - _recentSinceMs > RecentMs || _recent.Count >= MostRecent)
        {
            (_recent, _lessRecent, _recentSinceMs) = (_lessRecent, _recent, nowMs);
            _recent.Clear();
        }

        ulong key = hash.Of(table[sender].PortsFrom(sender.Side), tsn);
        var earlier = new Sender(_recent.Find(key));
        bool rival = earlier.Value == Ambiguous || (earlier != sender && IsUnanswered(earlier, tsn, nowMs));
        _recent.Set(key, rival ? Ambiguous : sender.Value);
    }

    /// <summary>
    /// A SACK answers a side that has sent no DATA. If that DATA has just gone by on another path, the two are merged.
    /// Returns the sender of the SACK.
    /// </summary>
    public Sender JoinBySack(Sender sender, uint cumulative, uint nowMs)
    {
        uint ports = table[sender].PortsFrom(sender.Peer.Side);
        ulong key = hash.Of(ports, cumulative);
        var acked = new Sender(_recent.Find(key) is not 0 and int found ? found : _lessRecent.Find(key));
        return IsUnanswered(acked, cumulative, nowMs) && table[acked].PortsFrom(acked.Side) == ports
            && CanMerge(sender, acked.Peer)
            ? table.Merge(sender, acked.Peer)
            : sender;
    }

    /// <summary>Both tags of an association are known now. If one other has the same two, they are merged.</summary>
    public Sender JoinByTags(Sender sender)
    {
        (uint ports, uint tag) = (table[sender].PortsFrom(sender.Side), table.Live(sender).Tag);
        Sender other = table.Tags.First(ports, tag);
        other = other == sender ? table.Tags.Next(sender, ports, tag) : other;
        return other.Exists && !IsShared(other, sender.Association) && !IsShared(other.Peer, sender.Association)
            && table.Live(other.Peer).HasTag(table.Live(sender.Peer).Tag) && CanMerge(sender, other)
            ? table.Merge(sender, other)
            : sender;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_recentSinceMs);
        _recent.Save(writer);
        _lessRecent.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        _recentSinceMs = reader.ReadUInt32();
        _recent.Restore(reader);
        _lessRecent.Restore(reader);
    }

    private static bool AreCompatible(in Direction one, in Direction other) =>
        (one.Traits & other.Traits & (DirectionTraits.SentData | DirectionTraits.Announced)) == 0
        && (!one.Has(DirectionTraits.HasTag) || !other.Has(DirectionTraits.HasTag) || one.Tag == other.Tag)
        && (!one.Has(DirectionTraits.HasTsn) || !other.Has(DirectionTraits.HasTsn)
            || one.IsNear(other.Highest, RepeatTsns));

    private bool CanMerge(Sender one, Sender other) =>
        one.Association != other.Association
        && AreCompatible(table.Live(one), table.Live(other))
        && AreCompatible(table.Live(one.Peer), table.Live(other.Peer));

    private bool IsUnanswered(Sender sender, uint tsn, uint nowMs) =>
        sender.Exists && !table[sender].IsTwoWay && table.Live(sender).Has(DirectionTraits.SentData)
        && table.Live(sender).Spans(tsn) && nowMs - table.Live(sender).LastDataMs <= RecentMs;

    /// <summary>
    /// Whether some other side has this side's tag too, which shows that the tag is no random number.
    /// </summary>
    private bool IsShared(Sender sender, int except)
    {
        (uint ports, uint tag) = (table[sender].PortsFrom(sender.Side), table.Live(sender).Tag);
        int holders = 0;
        Sender other = table.Tags.First(ports, tag);
        for (; other.Exists && holders < 2; other = table.Tags.Next(other, ports, tag))
        {
            holders += other.Association == except ? 0 : 1;
        }

        return holders > 1;
    }

    /// <summary>
    /// Whether the packet's TSN is near those of several sides, as where a stack fixes its first TSN.
    /// </summary>
    private bool FitsSeveral(Sender candidate, in Packet packet)
    {
        var chunk = new Chunk(packet.Bytes);
        do
        {
            if (!chunk.MoveNext())
            {
                return false;
            }
        }
        while (!chunk.IsValidData);

        // Where a stack does that, its newest few associations show it.
        const int Sample = 16;
        int alike = 0;
        for (int i = 0; candidate.Exists && i < Sample; i++)
        {
            alike += table.Live(candidate).IsNear(chunk.Tsn, RepeatTsns) ? 1 : 0;
            candidate = table.Tags.Next(candidate, chunk.Ports, chunk.Tag);
        }

        return alike > 1;
    }

    private Fit Judge(Sender candidate, in Packet packet, bool shared, uint nowMs)
    {
        Fit byChunks = JudgeChunks(candidate, packet, shared, nowMs);
        if (byChunks == Fit.Contradicts)
        {
            return byChunks;
        }

        (UInt128 source, UInt128 destination) = (packet.SourceAddress, packet.DestinationAddress);
        (bool hasSource, bool hasDestination) =
            (table.HasAddress(candidate, source), table.HasAddress(candidate.Peer, destination));
        if (hasSource && hasDestination)
        {
            return Fit.Exact;
        }

        // A handshake names every address (RFC 9260 5.1.2), so the tag and TSNs must be beyond doubt to add one.
        bool unnamed = (!hasSource && table.Live(candidate).Has(DirectionTraits.Announced))
            || (!hasDestination && table.Live(candidate.Peer).Has(DirectionTraits.Announced));
        return table.HasAddress(candidate, destination) || table.HasAddress(candidate.Peer, source)
            || (unnamed && (shared || byChunks != Fit.Exact))
            ? Fit.Contradicts
            : byChunks;
    }

    private Fit JudgeChunks(Sender candidate, in Packet packet, bool shared, uint nowMs)
    {
        ref Direction own = ref table.Live(candidate), peer = ref table.Live(candidate.Peer);
        (Fit best, bool judgedData, bool judgedSack) = (Fit.Unknown, false, false);

        // A SACK and the first DATA lead a packet (RFC 9260 6.10), so a long bundle need not be walked for each side.
        var chunk = new Chunk(packet.Bytes);
        for (int i = 0; i < 4 && !judgedData && chunk.MoveNext(); i++)
        {
            Fit fit = Fit.Unknown;
            if (chunk.IsValidData)
            {
                (fit, judgedData) = (JudgeData(own, chunk, shared, nowMs), true);
            }
            else if (chunk.IsSack && !judgedSack && peer.Has(DirectionTraits.HasTsn))
            {
                judgedSack = true;
                fit = !peer.IsNear(chunk.Tsn, RepeatTsns) ? Fit.Contradicts
                    : chunk.Tsn == peer.Highest && chunk.Tsn != peer.Acked ? Fit.Exact
                    : peer.IsNear(chunk.Tsn, NearTsns) ? Fit.Plausible
                    : Fit.Unknown;
            }
            else if (chunk.Type == ChunkType.InitAck)
            {
                // It may come from another address than the INIT went to.
                fit = table[candidate].Has(AssociationTraits.Handshaking) && !own.Has(DirectionTraits.HasTsn)
                    && table.HasAddress(candidate.Peer, packet.DestinationAddress) ? Fit.Exact : Fit.Contradicts;
            }

            if (fit == Fit.Contradicts)
            {
                return fit;
            }

            best = fit > best ? fit : best;
        }

        return best;
    }

    private static Fit JudgeData(in Direction own, in Chunk chunk, bool shared, uint nowMs)
    {
        uint tsn = chunk.Tsn, quietMs = nowMs - own.LastDataMs;
        if (!own.IsNear(tsn, RepeatTsns))
        {
            return own.Has(DirectionTraits.HasTsn) ? Fit.Contradicts : Fit.Unknown;
        }

        if (!own.Spans(tsn))
        {
            // The middle of a message may be far ahead, and is not how another association would begin.
            int near = own.Ahead(tsn) < 0 ? FewTsns : !chunk.Begins ? RepeatTsns : shared ? FewTsns : NearTsns;
            return tsn == own.Highest + 1 ? Fit.Exact : own.IsNear(tsn, near) ? Fit.Plausible : Fit.Unknown;
        }

        // A repeat has the same bytes, and comes after a timeout. Stacks that fix their tags may also begin every
        // association at one TSN and send one report to all their peers, so that likeness alone proves nothing.
        if (tsn == own.First && own.Has(DirectionTraits.HasFingerprint))
        {
            return chunk.Fingerprint != own.Fingerprint ? Fit.Contradicts
                : quietMs is > 1 and <= LongestRetransmissionMs && !(shared && quietMs > RecentMs) ? Fit.Plausible
                : Fit.Unknown;
        }

        return quietMs <= LongestRetransmissionMs || (int)(tsn - own.Acked) > 0 ? Fit.Plausible : Fit.Unknown;
    }
}
