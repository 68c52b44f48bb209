using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Sctp;

/// <summary>Turns SCTP packets, in time order, into items: each X2AP message once, and whole.</summary>
internal sealed partial class SctpReader
{
    private readonly FeedCounters _counters;
    private readonly MessageBatcher _batcher;
    private readonly bool _verifyChecksums;
    private readonly PathMatcher _matcher;
    private readonly RecentChunks _recent = new();
    private readonly Buffers.Block _ends = new Buffers.BlockPool().Rent(0);
    private long _now = -1, _firstTime, _nextSweep;
    private uint _nowMs;

    public SctpReader(FeedCounters counters, MessageBatcher batcher, FeedOptions options, SeededHash hash)
    {
        (_counters, _batcher, _verifyChecksums) = (counters, batcher, options.VerifyChecksums);
        Table = new AssociationTable(counters, batcher, options.Limits, hash);
        Fragments = new MessageReassembler(counters, batcher, options);
        _matcher = new PathMatcher(Table, hash);
    }

    public AssociationTable Table { get; }

    public MessageReassembler Fragments { get; }

    /// <summary>Reads a packet that has its key, and returns its frame's fate.</summary>
    public FrameFate Read(in Packet packet, FrameId[]? frames)
    {
        MoveTo(packet);
        var chunk = new Chunk(packet.Bytes);
        if (_verifyChecksums && !packet.Has(PacketTraits.Sliced) && !chunk.HasRightChecksum())
        {
            Discard(packet.Bytes, ChunkFate.BadChecksum);
            return FrameFate.BadChecksum;
        }

        Sender sender = Table.Find(packet);
        if (!sender.Exists || !IsSteady(ref Table[sender], sender.Side, chunk.Tag))
        {
            sender = Identify(packet, sender);
        }

        // The fates of SCTP frames stand in the order of their worth, so the least one speaks for a bundle.
        (FrameFate fate, int repeats) = (FrameFate.Pending, 0);
        while (chunk.MoveNext())
        {
            if (chunk.IsData)
            {
                FrameFate own = ReadData(sender, chunk, packet, frames, ref repeats);
                fate = own < fate ? own : fate;
            }
            else if (sender.Exists)
            {
                sender = chunk.IsSack ? ReadSack(sender, chunk) : ReadControl(sender, chunk);
            }
        }

        if (repeats > 0)
        {
            _batcher.Add(FeedItemKind.Retransmitted, Table[sender].Number, sender.Side, repeats);
        }

        return chunk.IsBroken || packet.Has(PacketTraits.Sliced) ? CountBroken(chunk, packet)
            : fate == FrameFate.Pending ? FrameFate.SctpControl
            : fate;
    }

    /// <summary>Delivers the last bytes of a record as a message between two ends, without tag or TSN.</summary>
    public FrameFate ReadWhole(in Packet record, UInt128 source, UInt128 destination, uint ports, int length)
    {
        MoveTo(record);
        Packet path = record with { Block = _ends, Addresses = 0, Offset = 32, Length = 4, Traits = PacketTraits.IPv6 };
        BinaryPrimitives.WriteUInt128BigEndian(_ends.Bytes, source);
        BinaryPrimitives.WriteUInt128BigEndian(_ends.Bytes.AsSpan(16), destination);
        BinaryPrimitives.WriteUInt32BigEndian(_ends.Bytes.AsSpan(32), ports);
        Table.SetKey(ref path);
        if ((Table.Find(path) is { Exists: true } known ? known : Table.Add(path, ports)) is not { Exists: true } sender)
        {
            return FrameFate.OverLimit;
        }

        ref Association association = ref Table[sender];
        if (!association.Has(AssociationTraits.X2))
        {
            Table.MarkX2(sender);
        }

        association.SeenAtSweep = Table.Sweeps;
        association.Traits |= (AssociationTraits)(1 << sender.Side);
        CountTwoWay(ref association);
        _batcher.AddMessage(
            association.Number, sender.Side, record.Block, record.Offset + record.Length - length, length, null);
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

    public void Save(BinaryWriter writer)
    {
        writer.Write(_now);
        writer.Write(_firstTime);
        writer.Write(_nextSweep);
        Table.Save(writer);
        Fragments.Save(writer);
        _matcher.Save(writer);
        _recent.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (_now, _firstTime, _nextSweep) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
        Table.Restore(reader);
        Fragments.Restore(reader);
        _matcher.Restore(reader);
        _recent.Restore(reader);
    }

    private void MoveTo(in Packet packet)
    {
        (_batcher.Time, _batcher.Frame) = (packet.Time, packet.Id);
        if (packet.Time >= _nextSweep)
        {
            Sweep(packet.Time);
        }

        _now = Math.Max(_now, packet.Time);
        _nowMs = MillisecondOf(_now);
    }

    private void Sweep(long time)
    {
        _firstTime = _now < 0 ? time : _firstTime;
        _nextSweep = time + AssociationTable.SweepIntervalUs;
        Table.Sweep();
        Fragments.Expire(time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSteady(ref Association association, int side, uint tag)
    {
        association.SeenAtSweep = Table.Sweeps;
        return (association.Traits & ~AssociationTraits.BegunBySide1) == AssociationTraits.Steady
            && association[side].Live.HasTag(tag);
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
    private FrameFate ReadData(Sender sender, in Chunk chunk, in Packet packet, FrameId[]? frames, ref int repeats)
    {
        _counters.SctpDataChunks++;
        if (sender.Exists && chunk.IsValidData && chunk.Begins && chunk.Ends && chunk.IsX2ap)
        {
            // Even in a bundle, nearly every chunk is the next whole message of an association in its steady state.
            ref Association association = ref Table[sender];
            ref Direction direction = ref association[sender.Side].Live;
            uint tsn = chunk.Tsn;
            if (IsNext(direction, tsn)
                && (association.Traits & ~AssociationTraits.BegunBySide1) == AssociationTraits.Steady)
            {
                NoteNext(ref direction, tsn, _nowMs);
                Deliver(association.Number, sender.Side, chunk, packet, frames);
                return FrameFate.X2ap;
            }
        }

        return ReadOtherData(sender, chunk, packet, frames, ref repeats);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Deliver(int number, int side, in Chunk chunk, in Packet packet, FrameId[]? frames)
    {
        int header = chunk.DataHeaderBytes;
        _batcher.AddMessage(
            number, side, packet.Block, packet.Offset + chunk.At + header, chunk.Length - header, frames);
        _counters[ChunkFate.X2ap]++;
        _counters[MessageFate.SingleChunk]++;
    }

    private FrameFate ReadOtherData(Sender sender, Chunk chunk, in Packet packet, FrameId[]? frames, ref int repeats)
    {
        if (!chunk.IsValidData)
        {
            _counters[ChunkFate.Malformed]++;
            return FrameFate.Malformed;
        }

        bool foreign = chunk.HasPpid && !chunk.IsX2ap;
        if (sender.Exists && chunk.IsX2ap && !Table[sender].Has(AssociationTraits.X2))
        {
            Table.MarkX2(sender);
        }

        bool isNew = sender.Exists && NoteTsn(sender, chunk);

        // The first fragment of I-DATA must meet the others, since only it knows their protocol.
        if (foreign && !(isNew && chunk.Type == ChunkType.InterleavedData && !chunk.Ends))
        {
            _counters[chunk.IsS1ap ? ChunkFate.S1ap : ChunkFate.OtherProtocol]++;
            return FrameFate.SctpOtherProtocol;
        }

        if (!sender.Exists)
        {
            _counters[ChunkFate.OverLimit]++;
            return FrameFate.OverLimit;
        }

        bool isX2 = Table[sender].Has(AssociationTraits.X2);
        if (!isNew)
        {
            bool mirrored = _recent.IsMirrorCopy(Table.Live(sender), chunk.Tsn, _nowMs);
            _counters[mirrored ? ChunkFate.MirrorDuplicate : ChunkFate.Retransmitted]++;
            repeats += isX2 && !mirrored ? 1 : 0;
        }
        else if (chunk.Begins && chunk.Ends)
        {
            Deliver(Table[sender].Number, sender.Side, chunk, packet, frames);
        }
        else if (Fragments.Add(Table.Live(sender).Life, chunk, frames) is { } whole)
        {
            Fragments.Deliver(whole, Table[sender].Number, sender.Side);
        }

        _recent.Note(Table.Live(sender).Life, chunk.Tsn, _nowMs);
        return foreign ? FrameFate.SctpOtherProtocol
            : !isX2 ? FrameFate.SctpUnidentified
            : isNew ? FrameFate.X2ap
            : FrameFate.X2apRepeat;
    }

    /// <summary>Finds the life that a DATA chunk belongs to, and says whether its TSN is new there.</summary>
    private bool NoteTsn(Sender sender, in Chunk chunk)
    {
        uint tsn = chunk.Tsn;
        ChooseLife(sender, chunk);
        ref Direction direction = ref Table.Live(sender);
        if (!direction.Has(DirectionTraits.HasTsn))
        {
            direction.Expect(tsn);
        }

        bool afterSackOnly = !direction.HasOwnTsn;
        if (!Table.Tsns.Add(ref direction, tsn, excuseGap: afterSackOnly && HasJustJoined))
        {
            return false;
        }

        direction.Traits |= DirectionTraits.SentData;
        direction.LastDataMs = _nowMs;
        if (tsn == direction.First)
        {
            direction.Fingerprint = chunk.Fingerprint;
            direction.Traits |= DirectionTraits.HasFingerprint;
        }

        NoteLiving(sender);
        if (!Table[sender].IsTwoWay)
        {
            _matcher.NoteUnanswered(sender, tsn, _nowMs);
        }

        return true;
    }

    // RFC 9260 3.3.4
    private Sender ReadSack(Sender sender, in Chunk chunk)
    {
        uint cumulative = chunk.Tsn;
        ref Direction acked = ref Table.Live(sender.Peer);
        int blockCount = (int)(chunk.Word(12) >> 16);
        if (blockCount == 0 && AcknowledgesAll(acked, cumulative))
        {
            acked.Acked = cumulative;
            return sender;
        }

        return ReadOtherSack(sender, chunk, blockCount);
    }

    private Sender ReadOtherSack(Sender sender, Chunk chunk, int blockCount)
    {
        uint cumulative = chunk.Tsn;
        if (!Table.Live(sender.Peer).Has(DirectionTraits.SentData))
        {
            sender = _matcher.JoinBySack(sender, cumulative, _nowMs);
            CountTwoWay(ref Table[sender]);
        }

        ref Direction acked = ref Table.Live(sender.Peer);
        ReadOnlySpan<byte> blocks = chunk.Bytes[Math.Min(chunk.Type == ChunkType.Sack ? 16 : 20, chunk.Length)..];
        blocks = blocks[..Math.Min(blockCount * 4, blocks.Length & ~3)];

        // Whoever owes a SACK sends it with its next DATA (RFC 9260 6.1), so one that comes later answers DATA that
        // came later too, and that the probe should have seen.
        bool answersNewData = Table.Live(sender).Has(DirectionTraits.SentData);
        if (!acked.IsNear(cumulative))
        {
            if (acked.HasOwnTsn || (Table.HasFormer(sender.Peer) && Table.Former(sender.Peer).IsNear(cumulative)))
            {
                return sender;
            }

            bool provesOne = answersNewData && blocks.IsEmpty && !acked.Has(DirectionTraits.HasTsn);
            Table.Tsns.Forget(ref acked);
            acked.Expect(provesOne ? cumulative : cumulative + 1);
        }

        bool mayPredate = HasJustJoined && !answersNewData && !acked.HasOwnTsn;
        int number = Table[sender].Has(AssociationTraits.X2) && !mayPredate ? Table[sender].Number : TsnTracker.Untold;
        Table.Tsns.Acknowledge(ref acked, cumulative, blocks, number, sender.Peer.Side);
        NoteWanted(acked.Life, cumulative, blocks);
        return sender;
    }

    /// <summary>Notes the first few TSNs that lie between a SACK's gap blocks.</summary>
    private void NoteWanted(uint life, uint cumulative, ReadOnlySpan<byte> blocks)
    {
        for (uint offset = 1, room = 32; !blocks.IsEmpty; blocks = blocks[4..])
        {
            for (; offset < BinaryPrimitives.ReadUInt16BigEndian(blocks) && room > 0; offset++, room--)
            {
                _recent.NoteWanted(life, cumulative + offset, _nowMs);
            }

            offset = BinaryPrimitives.ReadUInt16BigEndian(blocks[2..]) + 1u;
        }
    }
}
