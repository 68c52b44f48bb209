using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Sctp;

/// <summary>Turns SCTP packets, in time order, into items: each X2AP message once, and whole.</summary>
internal sealed class SctpReader
{
    private readonly AssociationState _state;
    private readonly FeedCounters _counters;
    private readonly MessageBatcher _batcher;
    private readonly bool _verifyChecksums;
    private readonly RecentChunks _recent;
    private readonly AssociationExpiry _expiry;
    private readonly Lifecycle _lifecycle;
    private readonly Deduplicator _deduplicator;

    public SctpReader(FeedState state, FeedContext context, MessageBatcher batcher)
    {
        (_state, _counters, _batcher) = (state.Sctp, context.Counters, batcher);
        (_verifyChecksums, _recent) = (context.Options.VerifyChecksums, new RecentChunks(_state.RecentChunks));
        Table = new AssociationTable(_state, context, batcher);
        Fragments = new MessageReassembler(state.Fragments, context, batcher);
        var matcher = new PathMatcher(Table, context.Memory);
        _expiry = new AssociationExpiry(Table, context);
        _lifecycle = new Lifecycle(Table, matcher, _expiry, _counters, batcher);
        _deduplicator = new Deduplicator(Table, matcher, _lifecycle);
    }

    public AssociationTable Table { get; }

    public MessageReassembler Fragments { get; }

    /// <summary>Asks for all that reading the packets will need, step by step, so that the waits overlap.</summary>
    public void PrefetchFor(ReadOnlySpan<Packet> packets)
    {
        PathTable paths = Table.Paths;
        foreach (ref readonly Packet packet in packets)
        {
            paths.Expect(packet.Layout.Key, Lookahead.Slot);
        }

        foreach (ref readonly Packet packet in packets)
        {
            paths.Expect(packet.Layout.Key, Lookahead.Entry);
        }

        Span<Sender> senders = stackalloc Sender[Sequencer.RunPackets];
        for (int i = 0; i < packets.Length; i++)
        {
            Prefetch.Whole(in Table[senders[i] = paths.Find(packets[i].Layout.Key)]);
        }

        for (int i = 0; i < packets.Length; i++)
        {
            ref Direction direction = ref Table.Live(senders[i]);
            _recent.Expect(direction.Life, direction.Highest + 1);
        }
    }

    /// <summary>Reads a packet, and returns its frame's fate.</summary>
    public FrameFate Read(in Packet packet, FrameId[]? frames)
    {
        MoveTo(packet);
        var chunk = new Chunk(packet.Bytes, packet.Layout.FirstChunks);
        if (_verifyChecksums && !packet.Has(PacketTraits.Sliced) && !chunk.HasRightChecksum())
        {
            Discard(packet.Bytes, ChunkFate.BadChecksum);
            return FrameFate.BadChecksum;
        }

        // The fates of SCTP frames stand in the order of their worth, so the least one speaks for a bundle.
        Sender sender = _lifecycle.SenderOf(packet);
        (FrameFate fate, int retransmitted) = (FrameFate.Pending, 0);
        while (chunk.MoveNext())
        {
            if (chunk.IsData)
            {
                FrameFate own = ReadData(sender, chunk, packet, frames, ref retransmitted);
                fate = own < fate ? own : fate;
            }
            else if (sender.Exists && chunk.IsSack)
            {
                sender = _deduplicator.ReadSack(sender, chunk);
            }
            else if (sender.Exists)
            {
                _lifecycle.ReadControl(sender, chunk);
            }
        }

        if (retransmitted > 0)
        {
            _batcher.Add(FeedItemKind.Retransmitted, Table[sender].Number, sender.Side).Count = retransmitted;
        }

        return chunk.IsBroken || packet.Has(PacketTraits.Sliced) ? CountBroken(chunk, packet)
            : fate == FrameFate.Pending ? FrameFate.SctpControl
            : fate;
    }

    /// <summary>Delivers the last bytes of a record as a message between two ends, without tag or TSN.</summary>
    public FrameFate ReadWhole(in Packet record, UInt128 source, UInt128 destination, uint ports, int length)
    {
        MoveTo(record);
        var ends = new Endpoints(source, destination, ports);
        Sender sender = Table.Paths.Find(ends.Key()) is { Exists: true } known ? known : _lifecycle.TryAdd(ends);
        if (!sender.Exists)
        {
            return FrameFate.OverLimit;
        }

        MarkX2(sender);
        Table.NoteHeard(sender);
        Table.Live(sender).Traits |= DirectionTraits.SentData;

        // In a capture that is given twice, both copies of a record have the same number.
        if (_recent.IsCopy(Table.Live(sender).Life, Crc32C.Of(record.Bytes) ^ (uint)record.Frame, _state.NowMs))
        {
            return FrameFate.X2apRepeat;
        }

        int offset = record.Layout.Offset + record.Layout.Length - length;
        _batcher.AddMessage(Table[sender].Number, sender.Side, record.Block, offset, length, frames: null)
            .Head = FeedItem.HeadOf(record.Bytes[^length..]);
        _counters[MessageFate.SingleChunk]++;
        return FrameFate.X2ap;
    }

    /// <summary>Counts the DATA chunks of a packet that is not read.</summary>
    public void Discard(ReadOnlySpan<byte> packet, ChunkFate fate)
    {
        var chunk = new Chunk(packet);
        int count = 0;
        while (chunk.MoveNext())
        {
            count += chunk.IsData ? 1 : 0;
        }

        count += chunk.IsBroken && chunk.IsData ? 1 : 0;
        _counters.SctpDataChunks += count;
        _counters[fate] += count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveTo(in Packet packet)
    {
        (_batcher.Time, _batcher.Frame) = (packet.Time, packet.Id);
        if (packet.Time >= _state.NextSweep)
        {
            _state.FirstTime = _state.Now < 0 ? packet.Time : _state.FirstTime;
            _state.NextSweep = packet.Time + AssociationExpiry.SweepIntervalUs;
            _expiry.Sweep();
            Fragments.Expire(packet.Time);
        }

        _state.Now = Math.Max(_state.Now, packet.Time);
    }

    private FrameFate CountBroken(in Chunk chunk, in Packet packet)
    {
        bool sliced = packet.Has(PacketTraits.Sliced);
        if (chunk.IsBroken && chunk.IsData)
        {
            _counters.SctpDataChunks++;
            _counters[sliced ? ChunkFate.Sliced : ChunkFate.Malformed]++;
        }

        return sliced ? FrameFate.Sliced : FrameFate.Malformed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private FrameFate ReadData(
        Sender sender, in Chunk chunk, in Packet packet, FrameId[]? frames, ref int retransmitted)
    {
        _counters.SctpDataChunks++;
        if (!chunk.IsValidData)
        {
            _counters[ChunkFate.Malformed]++;
            return FrameFate.Malformed;
        }

        ChunkFate protocol = ProtocolOf(sender, chunk);
        bool isForeign = protocol is not (ChunkFate.X2ap or ChunkFate.Pending);
        if (!sender.Exists)
        {
            _counters[isForeign ? protocol : ChunkFate.OverLimit]++;
            return isForeign ? FrameFate.SctpOtherProtocol : FrameFate.OverLimit;
        }

        // The first fragment of I-DATA must meet the others, since only it knows their protocol.
        Arrival arrival = _deduplicator.Note(sender, chunk);
        bool isNew = arrival is Arrival.NewTsn or Arrival.OtherBytes;
        ref Association association = ref Table[sender];
        if (isForeign && !(isNew && chunk.Type == ChunkType.InterleavedData && !chunk.Ends))
        {
            _counters[protocol]++;
        }
        else if (!isNew)
        {
            _counters[arrival == Arrival.MirrorCopy ? ChunkFate.MirrorDuplicate : ChunkFate.Retransmitted]++;
            retransmitted += association.Has(AssociationTraits.X2) && arrival == Arrival.Retransmission ? 1 : 0;
        }
        else if (chunk.Begins && chunk.Ends)
        {
            int header = chunk.DataHeaderBytes, offset = packet.Layout.Offset + chunk.At + header;
            _batcher.AddMessage(association.Number, sender.Side, packet.Block, offset, chunk.Length - header, frames)
                .Head = chunk.Head;
            _counters[ChunkFate.X2ap]++;
            _counters[MessageFate.SingleChunk]++;
        }
        else if (Fragments.Add(Table.Live(sender), chunk, protocol, frames) is { } whole)
        {
            Fragments.Deliver(whole, association.Number, sender.Side);
        }

        return isForeign ? FrameFate.SctpOtherProtocol
            : !association.Has(AssociationTraits.X2) ? FrameFate.SctpUnidentified
            : isNew ? FrameFate.X2ap
            : FrameFate.X2apRepeat;
    }

    /// <summary>The chunk's protocol, by which its association becomes known as X2 or as E2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ChunkFate ProtocolOf(Sender sender, in Chunk chunk)
    {
        ChunkFate protocol = chunk.Protocol;
        if (!sender.Exists || Table[sender].Has(AssociationTraits.X2))
        {
            return protocol;
        }

        // Not every message of E2AP shows what it is, and no later fragment does.
        Table[sender].Traits |= protocol == ChunkFate.E2ap ? AssociationTraits.E2 : 0;
        if (protocol == ChunkFate.X2ap && chunk.Ppid == 0 && Table[sender].Has(AssociationTraits.E2))
        {
            return ChunkFate.E2ap;
        }

        if (protocol == ChunkFate.X2ap)
        {
            MarkX2(sender);
        }

        return protocol;
    }

    private void MarkX2(Sender sender)
    {
        if (!Table[sender].Has(AssociationTraits.X2))
        {
            Table.MarkX2(sender);
        }
    }
}
