using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Sctp;

/// <summary>How associations begin, restart and end, whether or not the probe sees the handshake.</summary>
internal sealed class Lifecycle(
    AssociationTable table, PathMatcher matcher, AssociationExpiry expiry, FeedCounters counters,
    MessageBatcher batcher)
{
    /// <summary>How long packets sent before an end may still arrive, and how long copies of packets may.</summary>
    private const uint InFlightMs = 200, LateCopyMs = 2000;

    private uint NowMs => table.State.NowMs;

    /// <summary>Finds or makes the association of a packet, and follows its tag. It may need none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Sender SenderOf(in Packet packet)
    {
        Sender sender = table.Paths.Find(packet.Layout.Key);
        ref Association association = ref table[sender];
        if (!association.IsSteady || !association.Of(sender.Side).Live.HasTag(packet.Layout.Tag))
        {
            return Identify(packet, sender);
        }

        association.SeenAtSweep = table.State.Sweeps;
        return sender;
    }

    /// <summary>A new association, or none if live ones fill the memory.</summary>
    public Sender TryAdd(in Endpoints ends)
    {
        bool hasRoom = expiry.TryMakeRoom();
        counters[Tally.AssociationsRefused] += hasRoom ? 0 : 1;
        return hasRoom ? table.Add(ends) : default;
    }

    private Sender Identify(in Packet packet, Sender sender)
    {
        var first = new Chunk(packet.Bytes);
        if (!first.MoveNext())
        {
            return default;
        }

        // A path that has had no DATA may yet prove to be another association's.
        bool isInDoubt = !sender.Exists || (!first.IsInit && HasOnlyControl(sender));
        if (isInDoubt && matcher.Match(packet, except: sender.Association) is { Exists: true } owner)
        {
            if (sender.Exists)
            {
                table.Remove(sender);
            }

            table.AddPath(sender = owner, packet.Endpoints);
        }

        sender = !sender.Exists && NeedsState(packet) ? TryAdd(packet.Endpoints) : sender;
        if (!sender.Exists)
        {
            return default;
        }

        bool wasTwoWay = table[sender].IsTwoWay;
        table.NoteHeard(sender);

        // RFC 9260 8.5.1: an INIT has no tag, and the other two may have the peer's.
        if (first.Type is ChunkType.Init or ChunkType.Abort or ChunkType.ShutdownComplete)
        {
            return sender;
        }

        FollowTag(sender, first.Tag);
        return !wasTwoWay && table.Live(sender.Peer).Has(DirectionTraits.HasTag) ? matcher.JoinByTags(sender) : sender;
    }

    /// <summary>
    /// The DATA of other protocols makes no association, but for E2AP. SACKs and heartbeats do, since they show tags
    /// and TSNs that later tie a path to its association.
    /// </summary>
    private static bool NeedsState(in Packet packet)
    {
        for (var chunk = new Chunk(packet.Bytes); chunk.MoveNext();)
        {
            bool isControl = chunk.IsSack || chunk.Type is ChunkType.Heartbeat or ChunkType.HeartbeatAck;
            bool isFragmentedIData = chunk.Type == ChunkType.InterleavedData && !(chunk.Begins && chunk.Ends);
            bool mayBeX2ap = chunk.IsValidData
                && (chunk.Protocol is ChunkFate.X2ap or ChunkFate.E2ap || isFragmentedIData);
            if (chunk.IsInit || mayBeX2ap || isControl)
            {
                return true;
            }
        }

        return false;
    }

    private bool HasOnlyControl(Sender sender) => !table[sender].Has(AssociationTraits.X2)
        && !table.Live(sender).HasOwnTsn && !table.Live(sender.Peer).Has(DirectionTraits.SentData);

    /// <summary>A new tag on a known path is a restart (RFC 9260 5.2.4).</summary>
    private void FollowTag(Sender sender, uint tag)
    {
        ref Direction live = ref table.Live(sender);
        if (live.HasTag(tag))
        {
            return;
        }

        bool restartsWithOldTag = !live.Has(DirectionTraits.HasTag) && table.Former(sender).Has(DirectionTraits.Closed);
        if (table.Former(sender).HasTag(tag) && !restartsWithOldTag)
        {
            table.Swap(sender);
            return;
        }

        if (live.Has(DirectionTraits.HasTag))
        {
            table.Renew(sender);
        }

        table.SetTag(sender, tag);
    }

    /// <summary>
    /// With the tag unchanged, a TSN that is far off, or old ones that come again after an end, begin a life.
    /// </summary>
    public void ChooseLife(Sender sender, in Chunk chunk)
    {
        ref Direction live = ref table.Live(sender);
        if (!live.Has(DirectionTraits.HasTsn) || (live.IsNear(chunk.Tsn) && !BeginsAgain(sender, chunk)))
        {
            return;
        }

        if (!live.IsNear(chunk.Tsn) && table.Former(sender).HasTag(chunk.Tag) && table.Former(sender).IsNear(chunk.Tsn))
        {
            table.Swap(sender);
            return;
        }

        table.Renew(sender);
        table.SetTag(sender, chunk.Tag);
    }

    private bool BeginsAgain(Sender sender, in Chunk chunk)
    {
        ref Direction live = ref table.Live(sender);
        uint tsn = chunk.Tsn;
        if (!live.Has(DirectionTraits.Closed) || tsn == live.Highest + 1)
        {
            return false;
        }

        bool mayBeRepeat = NowMs - table[sender].EndedMs <= LateCopyMs
            || (live.Spans(tsn) && (int)(tsn - live.Acked) > 0);
        return !mayBeRepeat
            || (tsn == live.First && live.Has(DirectionTraits.HasFingerprint) && chunk.Fingerprint != live.Fingerprint);
    }

    /// <summary>New DATA shows that a handshake succeeded, or that an association that had ended lives again.</summary>
    public void NoteNewData(Sender sender)
    {
        ref Association association = ref table[sender];
        if (table.Live(sender).Has(DirectionTraits.Closed) && NowMs - association.EndedMs > InFlightMs)
        {
            table.Live(sender).Traits &= ~DirectionTraits.Closed;
            association.Traits &= ~AssociationTraits.Ended;
        }

        NoteEstablished(ref association);
    }

    private void NoteEstablished(ref Association association)
    {
        if (!association.Has(AssociationTraits.Handshaking | AssociationTraits.StartUnreported))
        {
            return;
        }

        association.Traits = association.Traits & ~AssociationTraits.Handshaking | AssociationTraits.StartUnreported;
        if (association.Has(AssociationTraits.X2))
        {
            association.Traits &= ~AssociationTraits.StartUnreported;
            int beginner = association.Has(AssociationTraits.BegunBySide1) ? 1 : 0;
            batcher.Add(FeedItemKind.Started, association.Number, beginner);
        }
    }

    public void ReadControl(Sender sender, in Chunk chunk)
    {
        switch (chunk.Type)
        {
            case ChunkType.Init or ChunkType.InitAck when chunk.IsInit:
                ReadInit(sender, chunk);
                break;
            case ChunkType.CookieEcho or ChunkType.CookieAck:
                NoteEstablished(ref table[sender]);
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
    }

    // RFC 9260 3.3.2 and 3.3.3: a side gives its own first TSN, and the tag that its peer is to use.
    private void ReadInit(Sender sender, in Chunk chunk)
    {
        (uint peerTag, uint tsn) = (chunk.Word(4), chunk.Word(16));
        ref Direction own = ref table.Live(sender), peer = ref table.Live(sender.Peer);
        bool unused = !own.Has(DirectionTraits.SentData | DirectionTraits.Closed);
        if (own.Has(DirectionTraits.Announced) && own.First == tsn && peer.HasTag(peerTag)
            && (unused || (!own.Has(DirectionTraits.Closed) && NowMs - own.LastDataMs <= InFlightMs)))
        {
            return;
        }

        if (!unused || own.Has(DirectionTraits.HasTsn))
        {
            table.Renew(sender);
        }

        own.StartAt(tsn);
        own.Traits |= DirectionTraits.Announced;
        if (chunk.Type == ChunkType.InitAck)
        {
            table.SetTag(sender, chunk.Tag);
        }

        ref Association association = ref table[sender];
        bool answersInit = association.Has(AssociationTraits.Handshaking) && peer.Has(DirectionTraits.Announced)
            && !peer.Has(DirectionTraits.SentData | DirectionTraits.Closed);
        if (!answersInit)
        {
            table.Renew(sender.Peer);
            int beginner = chunk.Type == ChunkType.Init ? sender.Side : sender.Peer.Side;
            association.Traits = association.Traits & ~AssociationTraits.BegunBySide1
                | AssociationTraits.Handshaking | (beginner == 1 ? AssociationTraits.BegunBySide1 : 0);
        }

        table.SetTag(sender.Peer, peerTag);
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
                table.Paths.AddAddress(sender, Packet.ToAddress(parameters[4..length]));
            }

            parameters = parameters[Math.Min((length + 3) & ~3, parameters.Length)..];
        }
    }

    // RFC 9260 8.5.1: the receiver ignores an ABORT with a wrong tag, and so must the probe.
    private bool IsValidAbort(Sender sender, in Chunk chunk)
    {
        Sender owner = (chunk.Flags & 1) == 0 ? sender : sender.Peer;
        ref Direction direction = ref table.Live(owner);
        if (direction.HasTag(chunk.Tag))
        {
            return true;
        }

        // The right tag is unknown where that direction has been silent since the capture, or a restart, began.
        bool unknown = !direction.Has(DirectionTraits.HasTag)
            || (table.HasFormer(owner.Peer) && !table.HasFormer(owner))
            || (direction.Has(DirectionTraits.Closed) && !table[owner].Has(AssociationTraits.Ended));
        return table.Live(sender).HasTag(chunk.Tag) || (unknown && !table.Former(owner).HasTag(chunk.Tag));
    }

    private void End(Sender sender, AssociationTraits how, FeedItemKind kind)
    {
        ref Association association = ref table[sender];
        if (association.Has(how))
        {
            return;
        }

        association.Traits =
            association.Traits & ~(AssociationTraits.Handshaking | AssociationTraits.StartUnreported) | how;
        association.EndedMs = NowMs;
        association.Side0.Live.Traits |= DirectionTraits.Closed;
        association.Side1.Live.Traits |= DirectionTraits.Closed;
        if (association.Has(AssociationTraits.X2))
        {
            batcher.Add(kind, association.Number, sender.Side);
        }
    }
}
