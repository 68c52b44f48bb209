using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// The way of a dissected frame. What may be SCTP waits until no earlier frame can come, and then goes through IP
/// reassembly and SCTP into a batch. So all state sees the frames as if they had been sorted.
/// </summary>
internal sealed class Sequencer
{
    /// <summary>The most packets whose associations are fetched into the cache together.</summary>
    public const int RunPackets = 32;

    private readonly FeedState _state;
    private readonly FeedClock _clock;
    private readonly FeedCounters _counters;
    private readonly bool _keepsLate;
    private readonly ReorderBuffer _waiting;
    private readonly IpReassembler _datagrams;
    private readonly SctpReader _sctp;
    private readonly WholeMessages _records;

    public Sequencer(FeedState state, FeedContext context)
    {
        (_state, _clock, _counters, _keepsLate) = (state, state.Clock, state.Counters, context.Options.KeepLateFrames);
        Batcher = new MessageBatcher(state.Batcher, context);
        _waiting = new ReorderBuffer(context.Pool, context.WaitingBytes);
        _datagrams = new IpReassembler(state.Datagrams, context);
        _sctp = new SctpReader(state, context, Batcher);
        _records = new WholeMessages(_sctp, Batcher, _counters);
        context.Memory.Track(context.Pool, _waiting, _datagrams, _sctp.Fragments);
        var copies = new BlockWriter(context.Pool);
        foreach (StoredPacket stored in state.Packets)
        {
            ref Packet packet = ref _waiting.Reserve();
            packet = Packet.From(stored, copies);
            _waiting.Add(ref packet);
        }
    }

    public MessageBatcher Batcher { get; }

    /// <inheritdoc cref="FeedClock.Floor"/>
    public long Floor => _clock.Floor;

    /// <inheritdoc cref="FeedClock.Now"/>
    public long Clock => _clock.Now;

    /// <inheritdoc cref="FeedClock.Newest"/>
    public long Newest => _clock.Newest;

    /// <inheritdoc cref="FeedClock.HoldBack"/>
    public long HoldBack
    {
        get => _clock.HoldBack;
        set
        {
            _clock.HoldBack = value;
            AdvanceTo(Clock);
        }
    }

    /// <summary>Takes frames, and with them their references to their blocks.</summary>
    public void Admit(ReadOnlySpan<Frame> frames, int source)
    {
        _counters.Frames += frames.Length;
        foreach (ref readonly Frame frame in frames)
        {
            bool isLate = frame.Time < Floor && !_keepsLate;
            if (frame.Time > _clock.Newest)
            {
                AdvanceTo(_clock.Newest = frame.Time);
            }

            _clock.Oldest = isLate ? _clock.Oldest : Math.Min(_clock.Oldest, frame.Time);
            if (frame.Layout.Fate != FrameFate.Pending || isLate)
            {
                Refuse(frame);
                continue;
            }

            if (frame.Layout.Has(PacketTraits.Sliced))
            {
                _counters.SlicedAtBytes = frame.Length;
            }

            ref Packet packet = ref _waiting.Reserve();
            (packet.Block, packet.Time, packet.Frame, packet.Source) = (frame.Block, frame.Time, frame.Number, source);
            packet.Layout = frame.Layout;
            _waiting.Add(ref packet);
        }
    }

    /// <summary>Moves the clock as a frame of this time would.</summary>
    public void AdvanceTo(long time) => _clock.AdvanceTo(time);

    /// <summary>Passes on the packets whose turn has come, or all. It stops when it has a batch to give.</summary>
    public MessageBatch? Release(bool all)
    {
        for (long time; (time = _waiting.NextTime) < (all ? long.MaxValue : Floor) || _waiting.IsOverfull;)
        {
            bool isEarly = time >= Floor && !all;
            _clock.Floor = isEarly ? time : Floor;
            if (Batcher.IsFull && (time > Batcher.Time || Batcher.IsOverfull))
            {
                return Batcher.Take(time);
            }

            // A batch that is full ends where the time changes, and a buffer that is overfull gives up what it must.
            _counters[Tally.FramesReleasedEarly] += isEarly ? 1 : 0;
            long before = Batcher.IsFull ? time + 1 : all ? long.MaxValue : Floor;
            _waiting.Drop(Read(_waiting.Next(before, most: isEarly ? 1 : RunPackets)));
        }

        return null;
    }

    /// <summary>Ends the capture, once no packet waits.</summary>
    public MessageBatch Finish()
    {
        _datagrams.Expire(long.MaxValue);
        _sctp.Fragments.Expire(long.MaxValue);
        _clock.Floor = Math.Max(Floor, Newest);
        return Batcher.Take(Newest, isLast: true);
    }

    /// <summary>Writes the counts that follow from the state.</summary>
    public void UpdateCounters()
    {
        _counters[FrameFate.Pending] = _waiting.Count + _datagrams.PendingFrames;
        _counters[ChunkFate.Pending] = _sctp.Fragments.PendingChunks;
        _counters.Associations = _sctp.Table.Count;
        _counters.FirstTime = Newest < 0 ? null : Math.Min(_clock.Oldest, Newest);
        _counters.NewestTime = Newest < 0 ? null : Newest;
    }

    /// <summary>The state, with copies of the bytes that wait in pooled buffers.</summary>
    public FeedState Snapshot() => _state with
    {
        Packets = [.. _waiting.Packets.Select(packet => packet.ToStored())],
        Datagrams = [.. _datagrams.Pending],
        Fragments = [.. _sctp.Fragments.Pending],
        Batcher = _state.Batcher with { Items = Batcher.Pending },
    };

    private void Refuse(in Frame frame)
    {
        FrameFate fate = frame.Layout.Fate;
        if (fate == FrameFate.Pending)
        {
            fate = FrameFate.Late;
            _counters.WorstDelayUs = Math.Max(_counters.WorstDelayUs, Clock - frame.Time);
            if (!frame.Layout.Has(PacketTraits.Fragment | PacketTraits.Record))
            {
                _sctp.Discard(frame.Block.Bytes.AsSpan(frame.Layout.Offset, frame.Layout.Length), ChunkFate.Late);
            }
        }
        else if (fate == FrameFate.Sliced)
        {
            _counters.SlicedAtBytes = frame.Length;
        }
        else if (fate == FrameFate.UnsupportedLinkType)
        {
            _counters.UnsupportedLinkType = frame.LinkType;
        }

        _counters[fate]++;
        frame.Block.Release();
    }

    /// <summary>Reads the packets, or as many as the batch can take, and says how many.</summary>
    private int Read(ReadOnlySpan<Packet> run)
    {
        _sctp.PrefetchFor(run);
        int count = 0;
        do
        {
            ref readonly Packet packet = ref run[count];
            if (packet.Has(PacketTraits.Fragment))
            {
                Reassemble(packet);
            }
            else
            {
                _counters[packet.Has(PacketTraits.Record) ? _records.Read(packet) : _sctp.Read(packet, frames: null)]++;
            }
        }
        while (++count < run.Length && !Batcher.IsOverfull);
        return count;
    }

    /// <summary>A datagram may hold a tunnel with a fragment in it, so this goes on until there is none.</summary>
    private void Reassemble(Packet packet)
    {
        FrameId[]? frames = null;
        while (packet.Has(PacketTraits.Fragment))
        {
            if (!_datagrams.Add(ref packet, ref frames))
            {
                return;
            }

            packet.Layout.DissectDatagram(packet.Block.Bytes);
            if (packet.Layout.Fate != FrameFate.Pending)
            {
                _counters[packet.Layout.Fate]++;
                return;
            }
        }

        _counters[_sctp.Read(packet, frames)]++;
    }
}
