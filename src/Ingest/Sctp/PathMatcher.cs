using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// Decides which paths are one association (RFC 9260 6.4). All X2 links share their ports, and among many of them tags
/// collide, so a tag only names candidates. It takes a second, independent fact to join: the addresses of the
/// handshake, a TSN that fits, a SACK for what the other path has just sent, or the tag of the other direction. To the
/// probe, the two sides of a NAT are two paths on which every packet comes twice, perhaps with other ports.
/// </summary>
internal sealed class PathMatcher
{
    /// <summary>How far a TSN may lie from the highest. Two random TSNs are so near once in 30 million times.</summary>
    private const int NearTsns = 64;

    /// <summary>How many of the newest sides with one tag a search looks at.</summary>
    private const int MostCandidates = 256;

    private const int FewTsns = 4, RepeatTsns = 4096, MostRecent = 1 << 16, Ambiguous = -1;
    private const uint RecentMs = 1000, LongestRetransmissionMs = 60_000;

    private readonly AssociationTable _table;

    /// <summary>Who sent which TSN lately, among the associations that were heard in one direction only.</summary>
    private FlatMap<long, Sender> _recent = new(), _lessRecent = new();

    private uint _recentSinceMs;

    public PathMatcher(AssociationTable table, MemoryAccount memory)
    {
        _table = table;
        memory.Track(_recent, _lessRecent);
        for (int sender = 2; sender < table.State.Associations.Length * 2; sender++)
        {
            NoteIfUnanswered(new Sender(sender), table.Live(new Sender(sender)).Highest);
        }
    }

    private enum Fit
    {
        Contradicts,
        Unknown,
        Plausible,
        Exact,
    }

    private uint NowMs => _table.State.NowMs;

    /// <summary>The side of another association that sent a packet, if exactly one fits best.</summary>
    public Sender Match(in Packet packet, int except)
    {
        var first = new Chunk(packet.Bytes);
        first.MoveNext();
        Sender initiator = first.IsInit ? MatchInit(first, except) : default;
        if (initiator.Exists || first.Type == ChunkType.Init)
        {
            return initiator;
        }

        (Sender best, Fit bestFit, bool tied) = (default, Fit.Unknown, false);
        Sender candidate = _table.Tags.First(first.Tag);
        bool shared = IsShared(first.Tag, except);
        if (shared && FitsSeveral(candidate, packet))
        {
            return default;
        }

        for (int i = 0; candidate.Exists && i < MostCandidates; i++, candidate = _table.Tags.Next(candidate))
        {
            bool portsFit = _table[candidate].PortsFrom(candidate.Side) == first.Ports
                || (!shared && LooksRandom(first.Tag));
            Fit fit = candidate.Association == except || !portsFit ? Fit.Contradicts : FitOf(candidate, packet, shared);
            tied = fit == bestFit || (tied && fit < bestFit);
            (best, bestFit) = fit > bestFit ? (candidate, fit) : (best, bestFit);
        }

        return tied ? default : best;
    }

    /// <summary>Notes DATA, if it is from an association whose other direction has not been heard.</summary>
    public void NoteIfUnanswered(Sender sender, uint tsn)
    {
        if (!IsUnanswered(sender, tsn))
        {
            return;
        }

        if (NowMs - _recentSinceMs > RecentMs || _recent.Count >= MostRecent)
        {
            (_recent, _lessRecent, _recentSinceMs) = (_lessRecent, _recent, NowMs);
            _recent.Clear();
        }

        ref Sender noted = ref _recent.GetOrAdd((long)_table[sender].PortsFrom(sender.Side) << 32 | tsn);
        noted = noted.Value == Ambiguous || (noted != sender && IsUnanswered(noted, tsn)) ? new(Ambiguous) : sender;
    }

    /// <summary>
    /// A SACK answers a side that has sent no DATA. If that DATA has just gone by on another path, the two are merged.
    /// Returns the sender of the SACK.
    /// </summary>
    public Sender JoinBySack(Sender sender, uint cumulative)
    {
        uint ports = _table[sender].PortsFrom(sender.Peer.Side);
        long key = (long)ports << 32 | cumulative;
        Sender acked = _recent.Find(key) is >= 0 and int recent ? _recent[recent].Value
            : _lessRecent.Find(key) is >= 0 and int earlier ? _lessRecent[earlier].Value
            : default;
        return IsUnanswered(acked, cumulative) && _table[acked].PortsFrom(acked.Side) == ports
            && CanMerge(sender, acked.Peer)
            ? _table.Merge(sender, acked.Peer)
            : sender;
    }

    /// <summary>Both tags of an association are known now. If one other has the same two, they are merged.</summary>
    public Sender JoinByTags(Sender sender)
    {
        (uint tag, uint peerTag) = (_table.Live(sender).Tag, _table.Live(sender.Peer).Tag);
        bool areRandom = LooksRandom(tag) && LooksRandom(peerTag);
        Sender other = _table.Tags.First(tag);
        other = other == sender ? _table.Tags.Next(sender) : other;
        return other.Exists && _table.Live(other.Peer).HasTag(peerTag) && CanMerge(sender, other, areRandom)
            && (areRandom || _table[other].PortsFrom(other.Side) == _table[sender].PortsFrom(sender.Side))
            && !IsShared(tag, sender.Association) && !IsShared(peerTag, sender.Association)
            ? _table.Merge(sender, other)
            : sender;
    }

    /// <summary>Stacks and converters that fix a tag or a first TSN choose a number near 0.</summary>
    private static bool LooksRandom(uint number) => number + ushort.MaxValue > 2 * ushort.MaxValue;

    private static bool AreCompatible(in Direction one, in Direction other, bool mayBothSend) =>
        (mayBothSend || (one.Traits & other.Traits & (DirectionTraits.SentData | DirectionTraits.Announced)) == 0)
        && (!one.Has(DirectionTraits.HasTag) || !other.Has(DirectionTraits.HasTag) || one.Tag == other.Tag)
        && (!one.Has(DirectionTraits.HasTsn) || !other.Has(DirectionTraits.HasTsn)
            || one.IsNear(other.Highest, RepeatTsns));

    /// <summary>Two that have both sent DATA in one direction are one only where a NAT has doubled it.</summary>
    private bool CanMerge(Sender one, Sender other, bool mayBothSend = false) =>
        one.Association != other.Association
        && AreCompatible(_table.Live(one), _table.Live(other), mayBothSend)
        && AreCompatible(_table.Live(one.Peer), _table.Live(other.Peer), mayBothSend);

    private bool IsUnanswered(Sender sender, uint tsn) =>
        sender.Exists && !_table[sender].IsTwoWay && _table.Live(sender).Has(DirectionTraits.SentData)
        && _table.Live(sender).Spans(tsn) && NowMs - _table.Live(sender).LastDataMs <= RecentMs;

    /// <summary>Whether several sides have the tag, which shows that it is no random number.</summary>
    private bool IsShared(uint tag, int except)
    {
        int holders = 0;
        for (Sender other = _table.Tags.First(tag); other.Exists && holders < 2; other = _table.Tags.Next(other))
        {
            holders += other.Association == except ? 0 : 1;
        }

        return holders > 1;
    }

    /// <summary>The side that has just offered the same random tag and first TSN in a handshake.</summary>
    private Sender MatchInit(in Chunk init, int except)
    {
        (uint peerTag, uint tsn) = (init.Word(4), init.Word(16));
        Sender peer = _table.Tags.First(peerTag);
        ref Direction own = ref _table.Live(peer.Peer);
        return peer.Exists && peer.Association != except && _table[peer].Has(AssociationTraits.Handshaking)
            && own.Has(DirectionTraits.Announced) && own.First == tsn
            && (LooksRandom(peerTag) || LooksRandom(tsn)) && !IsShared(peerTag, except)
            ? peer.Peer
            : default;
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
            alike += _table.Live(candidate).IsNear(chunk.Tsn, RepeatTsns) ? 1 : 0;
            candidate = _table.Tags.Next(candidate);
        }

        return alike > 1;
    }

    private Fit FitOf(Sender candidate, in Packet packet, bool shared)
    {
        Fit byChunks = FitOfChunks(candidate, packet, shared);
        if (byChunks == Fit.Contradicts)
        {
            return byChunks;
        }

        (UInt128 source, UInt128 destination, _) = packet.Endpoints;
        (bool hasSource, bool hasDestination) =
            (_table.Paths.HasAddress(candidate, source), _table.Paths.HasAddress(candidate.Peer, destination));
        if (hasSource && hasDestination)
        {
            return Fit.Exact;
        }

        // A handshake names every address (RFC 9260 5.1.2), so the tag and TSNs must be beyond doubt to add one.
        bool unnamed = (!hasSource && _table.Live(candidate).Has(DirectionTraits.Announced))
            || (!hasDestination && _table.Live(candidate.Peer).Has(DirectionTraits.Announced));
        return _table.Paths.HasAddress(candidate, destination) || _table.Paths.HasAddress(candidate.Peer, source)
            || (unnamed && (shared || byChunks != Fit.Exact))
            ? Fit.Contradicts
            : byChunks;
    }

    private Fit FitOfChunks(Sender candidate, in Packet packet, bool shared)
    {
        ref Direction own = ref _table.Live(candidate), peer = ref _table.Live(candidate.Peer);
        (Fit best, bool sawData, bool sawSack) = (Fit.Unknown, false, false);

        // A SACK and the first DATA lead a packet (RFC 9260 6.10), so a long bundle need not be walked for each side.
        var chunk = new Chunk(packet.Bytes);
        for (int i = 0; i < 4 && !sawData && chunk.MoveNext(); i++)
        {
            Fit fit = Fit.Unknown;
            if (chunk.IsValidData)
            {
                (fit, sawData) = (FitOfData(own, chunk, shared), true);
            }
            else if (chunk.IsSack && !sawSack && peer.Has(DirectionTraits.HasTsn))
            {
                sawSack = true;
                fit = !peer.IsNear(chunk.Tsn, RepeatTsns) ? Fit.Contradicts
                    : chunk.Tsn == peer.Highest && chunk.Tsn != peer.Acked ? Fit.Exact
                    : peer.IsNear(chunk.Tsn, NearTsns) ? Fit.Plausible
                    : Fit.Unknown;
            }
            else if (chunk.Type == ChunkType.InitAck)
            {
                // It may come from another address than the INIT went to.
                fit = _table[candidate].Has(AssociationTraits.Handshaking) && !own.Has(DirectionTraits.HasTsn)
                    && _table.Paths.HasAddress(candidate.Peer, packet.DestinationAddress)
                    ? Fit.Exact
                    : Fit.Contradicts;
            }

            if (fit == Fit.Contradicts)
            {
                return fit;
            }

            best = fit > best ? fit : best;
        }

        return best;
    }

    private Fit FitOfData(in Direction own, in Chunk chunk, bool shared)
    {
        uint tsn = chunk.Tsn, quietMs = NowMs - own.LastDataMs;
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

        bool isFirst = tsn == own.First && own.Has(DirectionTraits.HasFingerprint);
        if (isFirst && chunk.Fingerprint != own.Fingerprint)
        {
            return Fit.Contradicts;
        }

        // A copy from a NAT's other side follows at once. But stacks that fix their tags may also begin every
        // association at one TSN and send one report to all their peers, so that likeness alone proves nothing.
        if (!shared && (LooksRandom(chunk.Tag) || LooksRandom(tsn))
            && new RecentChunks(_table.State.RecentChunks).HasJustSeen(own.Life, chunk, NowMs))
        {
            return Fit.Exact;
        }

        // A retransmission comes after a timeout.
        if (isFirst)
        {
            return quietMs > 1 && quietMs <= (shared
                ? RecentMs : LongestRetransmissionMs) ? Fit.Plausible
                : Fit.Unknown;
        }

        return quietMs <= LongestRetransmissionMs || (int)(tsn - own.Acked) > 0 ? Fit.Plausible : Fit.Unknown;
    }
}
