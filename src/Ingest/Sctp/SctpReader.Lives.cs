using System.Buffers.Binary;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Sctp;

// How associations begin, restart and end, whether or not the probe sees the handshake.
internal sealed partial class SctpReader
{
    /// <summary>The longest that a SACK may be held back (RFC 9260 6.2).</summary>
    private const long SackDelayUs = 500_000;

    /// <summary>How long packets sent before an end may still arrive, and how long copies of packets may.</summary>
    private const uint InFlightMs = 200, StragglerMs = 2000;

    /// <summary>Whether what is acknowledged now may have passed before the capture began.</summary>
    private bool HasJustJoined => _now - _firstTime <= SackDelayUs;

    /// <summary>Finds or makes the association of a packet that is out of the ordinary, and follows its tag.</summary>
    private Sender Identify(in Packet packet, Sender sender)
    {
        var first = new Chunk(packet.Bytes);
        if (!first.MoveNext())
        {
            return default;
        }

        if (!sender.Exists)
        {
            sender = Adopt(packet, first);
        }
        else if (!Table[sender].Has(AssociationTraits.X2) && first.Type != ChunkType.Init && HasOnlyControl(sender)
            && _matcher.Match(packet, _nowMs, except: sender.Association) is { Exists: true } owner)
        {
            Table.Discard(sender);
            Table.AddPath(sender = owner, packet);
        }
        else
        {
            Table[sender].Traits |= AssociationTraits.Repeated;
        }

        if (!sender.Exists)
        {
            return default;
        }

        bool wasTwoWay = Table[sender].IsTwoWay;
        Table[sender].SeenAtSweep = Table.Sweeps;
        Table[sender].Traits |= (AssociationTraits)(1 << sender.Side);

        // RFC 9260 8.5.1: an INIT has no tag, and the other two may have the peer's.
        if (first.Type is not (ChunkType.Init or ChunkType.Abort or ChunkType.ShutdownComplete))
        {
            FollowTag(sender, first.Tag);
            sender = !wasTwoWay && Table.Live(sender.Peer).Has(DirectionTraits.HasTag)
                ? _matcher.JoinByTags(sender)
                : sender;
        }

        CountTwoWay(ref Table[sender]);
        return sender;
    }

    private Sender Adopt(in Packet packet, in Chunk first)
    {
        if (first.Type != ChunkType.Init && _matcher.Match(packet, _nowMs) is { Exists: true } sender)
        {
            Table.AddPath(sender, packet);
            return sender;
        }

        return NeedsState(packet) ? Table.Add(packet, first.Ports) : default;
    }

    /// <summary>
    /// The DATA of other protocols makes no association. SACKs and heartbeats do, since they show tags and TSNs that
    /// later tie a path to its association.
    /// </summary>
    private static bool NeedsState(in Packet packet)
    {
        for (var chunk = new Chunk(packet.Bytes); chunk.MoveNext();)
        {
            bool isControl = chunk.IsSack || chunk.Type is ChunkType.Heartbeat or ChunkType.HeartbeatAck;
            bool isFragmentedIData = chunk.Type == ChunkType.InterleavedData && !(chunk.Begins && chunk.Ends);
            bool mayBeX2ap = chunk.IsValidData && (chunk.IsX2ap || isFragmentedIData);
            if (chunk.IsInit || mayBeX2ap || isControl)
            {
                return true;
            }
        }

        return false;
    }

    private bool HasOnlyControl(Sender sender) => !Table.Live(sender).HasOwnTsn && !Table.Live(sender.Peer).HasOwnTsn;

    private void CountTwoWay(ref Association association)
    {
        if (association.IsTwoWay && association.Has(AssociationTraits.X2)
            && !association.Has(AssociationTraits.CountedTwoWay))
        {
            association.Traits |= AssociationTraits.CountedTwoWay;
            _counters[Tally.TwoWayAssociations]++;
            _batcher.Add(FeedItemKind.TwoWay, association.Number, side: 0);
        }
    }

    /// <summary>A new tag on a known path is a restart (RFC 9260 5.2.4).</summary>
    private void FollowTag(Sender sender, uint tag)
    {
        ref Direction live = ref Table.Live(sender);
        if (live.HasTag(tag))
        {
            return;
        }

        bool restartsWithOldTag = !live.Has(DirectionTraits.HasTag) && Table.HasFormer(sender)
            && Table.Former(sender).Has(DirectionTraits.Closed);
        if (Table.HasFormer(sender) && Table.Former(sender).HasTag(tag) && !restartsWithOldTag)
        {
            Table.Swap(sender);
            return;
        }

        if (live.Has(DirectionTraits.HasTag))
        {
            Table.Renew(sender);
        }

        Table.SetTag(sender, tag);
    }

    /// <summary>
    /// With the tag unchanged, a TSN that is far off, or old ones that come again after an end, begin a life.
    /// </summary>
    private void ChooseLife(Sender sender, in Chunk chunk)
    {
        ref Direction live = ref Table.Live(sender);
        if (!live.Has(DirectionTraits.HasTsn) || (live.IsNear(chunk.Tsn) && !BeginsAgain(sender, chunk)))
        {
            return;
        }

        if (!live.IsNear(chunk.Tsn) && Table.HasFormer(sender)
            && Table.Former(sender).HasTag(chunk.Tag) && Table.Former(sender).IsNear(chunk.Tsn))
        {
            Table.Swap(sender);
            return;
        }

        Table.Renew(sender);
        Table.SetTag(sender, chunk.Tag);
    }

    private bool BeginsAgain(Sender sender, in Chunk chunk)
    {
        ref Direction live = ref Table.Live(sender);
        uint tsn = chunk.Tsn;
        if (!live.Has(DirectionTraits.Closed) || tsn == live.Highest + 1)
        {
            return false;
        }

        bool mayBeRepeat = _nowMs - Table[sender].EndedMs <= StragglerMs
            || (live.Spans(tsn) && (int)(tsn - live.Acked) > 0);
        return !mayBeRepeat
            || (tsn == live.First && live.Has(DirectionTraits.HasFingerprint) && chunk.Fingerprint != live.Fingerprint);
    }

    /// <summary>New DATA shows that a handshake succeeded, or that an association that had ended lives again.</summary>
    private void NoteLiving(Sender sender)
    {
        ref Association association = ref Table[sender];
        if (Table.Live(sender).Has(DirectionTraits.Closed) && _nowMs - association.EndedMs > InFlightMs)
        {
            Table.Live(sender).Traits &= ~DirectionTraits.Closed;
            association.Traits &= ~AssociationTraits.Ended;
        }

        CountTwoWay(ref association);
        NoteEstablished(ref association);
    }

    private void NoteEstablished(ref Association association)
    {
        if (!association.Has(AssociationTraits.Handshaking | AssociationTraits.StartUntold))
        {
            return;
        }

        association.Traits = association.Traits & ~AssociationTraits.Handshaking | AssociationTraits.StartUntold;
        if (association.Has(AssociationTraits.X2))
        {
            association.Traits &= ~AssociationTraits.StartUntold;
            int beginner = association.Has(AssociationTraits.BegunBySide1) ? 1 : 0;
            _batcher.Add(FeedItemKind.Started, association.Number, beginner);
        }
    }

    private Sender ReadControl(Sender sender, Chunk chunk)
    {
        switch (chunk.Type)
        {
            case ChunkType.Init or ChunkType.InitAck when chunk.IsInit:
                ReadInit(sender, chunk);
                break;
            case ChunkType.CookieEcho or ChunkType.CookieAck:
                NoteEstablished(ref Table[sender]);
                break;
            case ChunkType.Abort when IsValidAbort(sender, chunk):
                End(sender, AssociationTraits.Aborted, FeedItemKind.Aborted);
                break;
            case ChunkType.Shutdown:
                End(sender, AssociationTraits.ShutDown, FeedItemKind.ShutDown);
                break;
            case ChunkType.ShutdownAck:
                // It stands in for a SHUTDOWN that the probe missed.
                End(sender.Peer, AssociationTraits.ShutDown, FeedItemKind.ShutDown);
                break;
        }

        return sender;
    }

    // RFC 9260 3.3.2 and 3.3.3: a side gives its own first TSN, and the tag that its peer is to use.
    private void ReadInit(Sender sender, in Chunk chunk)
    {
        (uint peerTag, uint tsn) = (chunk.Word(4), chunk.Word(16));
        ref Direction own = ref Table.Live(sender), peer = ref Table.Live(sender.Peer);
        bool unused = !own.Has(DirectionTraits.SentData | DirectionTraits.Closed);
        if (own.Has(DirectionTraits.Announced) && own.First == tsn && peer.HasTag(peerTag)
            && (unused || (!own.Has(DirectionTraits.Closed) && _nowMs - own.LastDataMs <= InFlightMs)))
        {
            return;
        }

        if (!unused || own.Has(DirectionTraits.HasTsn))
        {
            Table.Renew(sender);
        }

        own.Expect(tsn);
        own.Traits |= DirectionTraits.Announced;
        if (chunk.Type == ChunkType.InitAck)
        {
            Table.SetTag(sender, chunk.Tag);
        }

        ref Association association = ref Table[sender];
        bool answersInit = association.Has(AssociationTraits.Handshaking) && peer.Has(DirectionTraits.Announced)
            && !peer.Has(DirectionTraits.SentData | DirectionTraits.Closed);
        if (!answersInit)
        {
            Table.Renew(sender.Peer);
            int beginner = chunk.Type == ChunkType.Init ? sender.Side : sender.Peer.Side;
            association.Traits = association.Traits & ~AssociationTraits.BegunBySide1
                | AssociationTraits.Handshaking | (beginner == 1 ? AssociationTraits.BegunBySide1 : 0);
        }

        Table.SetTag(sender.Peer, peerTag);
        ReadAddresses(sender, chunk.Bytes[20..]);
    }

    // RFC 9260 3.3.2.1
    private void ReadAddresses(Sender sender, ReadOnlySpan<byte> parameters)
    {
        while (parameters.Length >= 4)
        {
            int type = BinaryPrimitives.ReadUInt16BigEndian(parameters);
            int length = BinaryPrimitives.ReadUInt16BigEndian(parameters[2..]);
            if (length < 4 || length > parameters.Length)
            {
                return;
            }

            if ((type, length) is (5, 8) or (6, 20))
            {
                Table.AddAddress(sender, Packet.ToAddress(parameters[4..length]));
            }

            parameters = parameters[Math.Min((length + 3) & ~3, parameters.Length)..];
        }
    }

    // RFC 9260 8.5.1: the receiver ignores an ABORT with a wrong tag, and so must the probe.
    private bool IsValidAbort(Sender sender, in Chunk chunk)
    {
        Sender owner = (chunk.Flags & 1) == 0 ? sender : sender.Peer;
        ref Direction direction = ref Table.Live(owner);
        if (direction.HasTag(chunk.Tag))
        {
            return true;
        }

        // The right tag is unknown where that direction has been silent since the capture, or a restart, began.
        bool unknown = !direction.Has(DirectionTraits.HasTag)
            || (Table.HasFormer(owner.Peer) && !Table.HasFormer(owner))
            || (direction.Has(DirectionTraits.Closed) && !Table[owner].Has(AssociationTraits.Ended));
        return Table.Live(sender).HasTag(chunk.Tag)
            || (unknown && !(Table.HasFormer(owner) && Table.Former(owner).HasTag(chunk.Tag)));
    }

    private void End(Sender sender, AssociationTraits how, FeedItemKind kind)
    {
        ref Association association = ref Table[sender];
        if (association.Has(how))
        {
            return;
        }

        association.Traits =
            association.Traits & ~(AssociationTraits.Handshaking | AssociationTraits.StartUntold) | how;
        association.EndedMs = _nowMs;
        association[0].Live.Traits |= DirectionTraits.Closed;
        association[1].Live.Traits |= DirectionTraits.Closed;
        if (association.Has(AssociationTraits.X2))
        {
            _batcher.Add(kind, association.Number, sender.Side);
        }
    }
}
