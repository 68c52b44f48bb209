using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Sctp;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The way of a frame. It is dissected as it comes; what may be SCTP waits in the hold until no earlier frame can come,
/// and then goes through IP reassembly and SCTP to the batcher. So all state sees the frames as if they had been sorted.
/// </summary>
internal sealed class Sequencer
{
    private readonly FeedCounters _counters;
    private readonly FeedOptions _options;
    private readonly long _maxDelayUs;
    private readonly ReorderBuffer _waiting;
    private readonly IpReassembler _fragments;
    private readonly SctpReader _sctp;
    private readonly WholeMessages _records;
    private readonly Sender[] _senders = new Sender[SctpReader.RunPackets];
    private long _oldest = long.MaxValue, _newest = -1, _releasedTime;

    public Sequencer(FeedCounters counters, BlockPool pool, FeedOptions options, SeededHash hash)
    {
        (_counters, _options, _maxDelayUs) = (counters, options, options.MaxDelayUs);
        Batcher = new MessageBatcher(counters, pool);
        _waiting = new ReorderBuffer(pool, options.Limits.HeldBytes);
        _fragments = new IpReassembler(counters, pool, options);
        _sctp = new SctpReader(counters, Batcher, options, hash);
        _records = new WholeMessages(_sctp, Batcher, counters);
    }

    public MessageBatcher Batcher { get; }

    /// <summary>A frame earlier than this is late, and the packets earlier than this have their turn.</summary>
    public long Floor { get; private set; }

    /// <summary>The newest time that a frame or <see cref="AdvanceTo"/> has given.</summary>
    public long Clock { get; private set; }

    /// <summary>A source may still bring frames of this time, so the floor stays below it while there is room.</summary>
    public long HoldBack
    {
        get;
        set
        {
            field = value;
            AdvanceTo(Clock);
        }
    } = long.MaxValue;

    /// <summary>The newest frame's time, or -1.</summary>
    public long Newest => _newest;

    /// <summary>Takes frames, and with them their references to their blocks.</summary>
    public void Admit(ReadOnlySpan<Frame> frames, int source)
    {
        _counters.Frames += frames.Length;
        foreach (ref readonly Frame frame in frames)
        {
            if (frame.Time < Floor || !TryAdmitPlain(frame, source))
            {
                AdmitOther(frame, source);
            }
        }
    }

    /// <summary>Moves the clock as a frame of this time would.</summary>
    public void AdvanceTo(long time) =>
        Floor = Math.Max(Floor, Math.Min(HoldBack, (Clock = Math.Max(Clock, time)) - _maxDelayUs));

    /// <summary>Passes on the packets whose turn has come, or all. False where it stopped to end a batch.</summary>
    public bool TryRelease(bool all = false)
    {
        for (long time;
            (time = _waiting.NextTime) < (all ? long.MaxValue : Floor) || _waiting.IsOverfull(_sctp.Table.IsFlooded);)
        {
            bool early = time >= Floor && !all;
            Floor = early ? time : Floor;
            if (Batcher.IsFull && (time > _releasedTime || Batcher.IsOverfull))
            {
                Batcher.Close(time);
                return false;
            }

            if (early)
            {
                _counters[Tally.FramesReleasedEarly]++;
            }

            // A batch that is full ends where the time changes, and a hold that is overfull gives up only what it must.
            long before = Batcher.IsFull ? time + 1 : all ? long.MaxValue : Floor;
            Span<Packet> run = _waiting.Next(before, most: early ? 1 : SctpReader.RunPackets);
            int count = Release(run);
            _releasedTime = run[count - 1].Time;
            _waiting.Drop(count);
        }

        return true;
    }

    /// <summary>Ends the capture, once the hold is empty.</summary>
    public void Finish()
    {
        _waiting.Shrink();
        _fragments.Expire(long.MaxValue);
        _sctp.Fragments.Expire(long.MaxValue);
        Floor = Math.Max(Floor, _newest);
        Batcher.Close(_newest, isLast: true);
    }

    /// <summary>Writes the counts that follow from the state.</summary>
    public void UpdateCounters()
    {
        _counters[FrameFate.Pending] = _waiting.Count + _fragments.PendingFrames;
        _counters[ChunkFate.Pending] = _sctp.Fragments.PendingChunks;
        _counters.Associations = _sctp.Table.Count;
        _counters.FirstTime = _newest < 0 ? null : Math.Min(_oldest, _newest);
        _counters.NewestTime = _newest < 0 ? null : _newest;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Floor);
        writer.Write(_oldest);
        writer.Write(_newest);
        writer.Write(_releasedTime);
        _waiting.Save(writer);
        _fragments.Save(writer);
        _sctp.Save(writer);
        Batcher.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (Floor, _oldest, _newest) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
        (_releasedTime, Clock) = (reader.ReadInt64(), Floor + _maxDelayUs);
        _waiting.Restore(reader);
        _fragments.Restore(reader);
        _sctp.Restore(reader);
        Batcher.Restore(reader);
    }

    private static bool IsTooShort(in Dissector found) =>
        found.End - found.At < Chunk.CommonHeaderBytes && !found.Fragment.IsFragment;

    private static FrameFate FateOfShort(in Dissector found, bool frameIsSliced) =>
        found.IsShort || frameIsSliced ? FrameFate.Sliced : FrameFate.Malformed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteTime(long time)
    {
        if (time < _oldest)
        {
            _oldest = time;
        }

        if (time > _newest)
        {
            AdvanceTo(_newest = time);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Packet Reserve(in Frame frame, int source)
    {
        ref Packet packet = ref _waiting.Reserve();
        packet.Time = frame.Time;
        packet.Frame = frame.Number;
        packet.Source = source;
        packet.Block = frame.Block;
        return ref packet;
    }

    /// <summary>A method of its own, so that the compiler has the registers for it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryAdmitPlain(in Frame frame, int source)
    {
        const int AddressBytes = 8;
        ReadOnlySpan<byte> bytes = frame.Bytes;
        int at = Dissector.FindPlainSctp(bytes, frame.LinkType, out int length);
        if (at == 0)
        {
            return false;
        }

        ref Packet packet = ref Reserve(frame, source);
        packet.Offset = frame.Offset + at;
        packet.Addresses = packet.Offset - AddressBytes;
        packet.Length = length;
        packet.Traits = PacketTraits.None;
        ReadOnlySpan<byte> path = bytes.Slice(at - AddressBytes, AddressBytes + sizeof(uint));
        _sctp.Table.SetKey(
            ref packet, BinaryPrimitives.ReadUInt64LittleEndian(path),
            BinaryPrimitives.ReadUInt32BigEndian(path.Slice(AddressBytes, sizeof(uint))));
        packet.Outline.Take(bytes.Slice(at, length));
        NoteTime(packet.Time);
        _waiting.Add(ref packet);
        return true;
    }

    private void AdmitOther(in Frame frame, int source)
    {
        bool late = frame.Time < Floor && !_options.KeepLateFrames;
        long oldest = _oldest;
        NoteTime(frame.Time);
        _oldest = late ? oldest : _oldest;

        var found = new Dissector(frame.Bytes);
        FrameFate fate = found.WalkFrame(frame.LinkType);
        if (fate != FrameFate.Pending || late || (IsTooShort(found) && !WholeMessages.Reads(frame.LinkType)))
        {
            Refuse(frame, found, fate, late);
            return;
        }

        ref Packet packet = ref Reserve(frame, source);
        packet.Locate(found, frame.Offset);
        packet.Outline = default;
        if (WholeMessages.Reads(frame.LinkType))
        {
            (packet.Traits, packet.Protocol) = (PacketTraits.Record, (byte)frame.LinkType);
        }
        else if (!packet.Has(PacketTraits.Fragment))
        {
            _sctp.Table.SetKey(ref packet);
            if (!found.IsShort)
            {
                packet.Outline.Take(packet.Bytes);
            }
        }

        _counters.SlicedAtBytes = found.IsShort ? frame.Length : _counters.SlicedAtBytes;
        _waiting.Add(ref packet);
    }

    /// <summary>Reads the packets, or as many as the batch can take, and says how many.</summary>
    private int Release(Span<Packet> run)
    {
        Span<Sender> senders = _senders;
        SctpReader.ExpectOthers(run);
        _sctp.Table.FindAll(run, senders);
        for (int next = 0, changes = _sctp.Table.PathChanges; next < run.Length; next++)
        {
            next += _sctp.Table.PathChanges == changes ? _sctp.ReadPlain(run[next..], senders[next..]) : 0;
            if (next == run.Length)
            {
                break;
            }

            if (run[next].Has(PacketTraits.Fragment))
            {
                Reassemble(run[next]);
            }
            else
            {
                _counters[run[next].Has(PacketTraits.Record) ? _records.Read(run[next]) : _sctp.Read(run[next], null)]++;
            }

            if (Batcher.IsOverfull)
            {
                return next + 1;
            }
        }

        return run.Length;
    }

    private void Refuse(in Frame frame, Dissector found, FrameFate fate, bool late)
    {
        if (fate == FrameFate.Pending && late)
        {
            fate = FrameFate.Late;
            _counters.WorstDelayUs = Math.Max(_counters.WorstDelayUs, Floor + _maxDelayUs - frame.Time);
            if (!found.Fragment.IsFragment && !WholeMessages.Reads(frame.LinkType))
            {
                _sctp.Discard(frame.Bytes[found.At..found.End], ChunkFate.Late);
            }
        }
        else if (fate is FrameFate.Pending or FrameFate.Sliced)
        {
            fate = FateOfShort(found, frame.WireLength > frame.Length);
            _counters.SlicedAtBytes = fate == FrameFate.Sliced ? frame.Length : _counters.SlicedAtBytes;
        }
        else if (fate == FrameFate.UnsupportedLinkType)
        {
            _counters.UnsupportedLinkType = frame.LinkType;
        }

        _counters[fate]++;
        frame.Block.Release();
    }

    private void Reassemble(Packet packet)
    {
        // The reassembler trades the packet's reference for one to the datagram's block, and the hold keeps its own.
        packet.Block.Retain();
        ReadFragment(ref packet);
        packet.Block.Release();
    }

    /// <summary>A datagram may hold a tunnel with a fragment in it, so this goes on until there is none.</summary>
    private void ReadFragment(ref Packet packet)
    {
        FrameId[]? frames = null;
        while (packet.Has(PacketTraits.Fragment))
        {
            if (!_fragments.Add(ref packet, ref frames))
            {
                return;
            }

            var found = new Dissector(packet.Bytes);
            FrameFate fate = found.WalkDatagram(packet.Has(PacketTraits.IPv6), packet.Protocol, packet.Headers);
            if (fate != FrameFate.Pending || IsTooShort(found))
            {
                _counters[fate is FrameFate.Pending or FrameFate.Sliced ? FateOfShort(found, false) : fate]++;
                return;
            }

            packet.Locate(found, packet.Offset);
        }

        _sctp.Table.SetKey(ref packet);
        _counters[_sctp.Read(packet, frames)]++;
    }
}
