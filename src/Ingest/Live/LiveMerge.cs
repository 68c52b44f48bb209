using System.Net;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Live.Interfaces;
using X2Stream.Ingest.Live.Network;
using X2Stream.Ingest.Live.Watching;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>
/// Merges lanes by time, as files are merged, but a lane may pause. The others then wait for it, up to the idle time,
/// since its next frame may be earlier than theirs. Everything is polled from the feed's thread, so there is no lock.
/// </summary>
internal sealed class LiveMerge : Merge
{
    private const long BatchIntervalUs = 100_000, TendIntervalUs = 5_000;

    /// <summary>The longest that a frame takes from an interface's clock to the feed.</summary>
    private const long InterfaceDelayUs = 250_000;

    /// <summary>
    /// A stop takes in what the senders have sent: until they are quiet for the first, at most the second.
    /// </summary>
    private const long StopQuietUs = 100_000, StopLimitUs = 2_000_000;

    private readonly LiveContext _context;
    private readonly Aligner _aligner;
    private readonly List<LiveSource> _sources = [];
    private volatile SourceState[] _states = [];
    private long _batchAt, _tendAt, _lastFrameAt, _lastActiveAt, _clockAtLastFrame;
    private long? _stoppingSince;
    private bool _followsWall;

    public LiveMerge(LiveContext context)
    {
        (_context, _aligner) = (context, new Aligner(context));
        try
        {
            foreach (LiveSource source in OpenSources(context))
            {
                source.Index = _sources.Count;
                _sources.Add(source);
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        PublishStates();
    }

    public IReadOnlyList<SourceState> States => _states;

    public IReadOnlyList<IPEndPoint> ListenEndPoints =>
        [.. _sources.OfType<Listener>().Select(source => source.Address)];

    private bool IsStopping => _stoppingSince is not null;

    public override string NameOf(int source) => source < _sources.Count ? _sources[source].Name : "a former source";

    public override Pulled Pull(Sequencer sequencer)
    {
        _context.Tick();
        _stoppingSince ??= Stop == Pulled.More ? null : _context.Now;
        if (_context.Now >= _tendAt)
        {
            _tendAt = _context.Now + TendIntervalUs;
            _sources.ForEach(static source => source.Tend());
        }

        PollLanes();
        bool gathering = _context.Now < _context.GatherUntil && !IsStopping;
        if (gathering || !TryAdmit(sequencer))
        {
            Rest(sequencer);
        }

        if (HasEnded())
        {
            PublishStates();
            return Stop == Pulled.Suspended ? Pulled.Suspended : Pulled.Ended;
        }

        if (_context.Now < _batchAt)
        {
            return Pulled.More;
        }

        _batchAt = _context.Now + BatchIntervalUs;
        PublishStates();
        return Pulled.BatchDue;
    }

    public override void Save(BinaryWriter writer)
    {
        writer.Write(_followsWall);
        writer.Write(_clockAtLastFrame);
        List<FolderSource> folders = [.. _sources.OfType<FolderSource>()];
        writer.Write(folders.Count);
        foreach (FolderSource folder in folders)
        {
            var part = new MemoryStream();
            folder.Lane.Save(new BinaryWriter(part));
            writer.Write(folder.Identity);
            writer.WriteArray<byte>(part.ToArray());
        }
    }

    /// <summary>A folder that is no longer watched is passed over, and a new one begins afresh.</summary>
    public override void Restore(BinaryReader reader)
    {
        (_followsWall, _clockAtLastFrame) = (reader.ReadBoolean(), reader.ReadInt64());
        _followsWall &= _sources.Exists(source => source is not FolderSource);
        List<FolderSource> folders = [.. _sources.OfType<FolderSource>()];
        int count = reader.ReadCount();
        for (int i = 0; i < count; i++)
        {
            (string identity, byte[] part) = (reader.ReadString(), reader.ReadArray<byte>());

            // Captures are known by their content, so a lone folder may even have been moved.
            FolderSource? folder = count == 1 && folders.Count == 1
                ? folders[0]
                : folders.Find(each => each.Identity == identity);
            folder?.Lane.Restore(new BinaryReader(new MemoryStream(part)));
        }
    }

    public override void Dispose()
    {
        _context.Lanes.ForEach(lane => lane.Dispose());
        _context.Lanes.Clear();
        _sources.ForEach(source => (source as IDisposable)?.Dispose());
    }

    private static IEnumerable<LiveSource> OpenSources(LiveContext context)
    {
        LiveOptions options = context.Options;
        IEnumerable<string> paths = options.StandardInput ? options.Files.Append("-") : options.Files;
        ILookup<bool, CapturePath> isFile = CapturePath.Expand(paths).ToLookup(path => path.Bytes is not null);
        return options.Interfaces.Distinct().Select(LiveSource (name) => new InterfaceSource(context, name))
            .Concat(options.Listen.Select(address => new Listener(context, address)))
            .Concat(options.Connect.Select(address => new Connector(context, address)))
            .Concat(options.Watch.DistinctBy(Path.GetFullPath).Select(folder => new FolderSource(context, folder)))
            .Concat(isFile[false].Select(pipe => new PipeSource(context, pipe)))
            .Concat(isFile.Where(group => group.Key).Select(files => new FolderSource(context, [.. files])));
    }

    private void PollLanes()
    {
        for (int i = _context.Lanes.Count - 1; i >= 0; i--)
        {
            Lane lane = _context.Lanes[i];
            if (IsLeftForLater(lane))
            {
                continue;
            }

            bool wasIdle = lane.IsIdle;
            if (lane.Poll(IsStopping) || lane.HasFrames)
            {
                if (wasIdle && _context.Now - _lastActiveAt >= _context.IdleUs && _context.Lanes.Count > 1)
                {
                    _context.EndLull();
                }

                _lastActiveAt = _context.Now;
            }
            else if (lane.HasEnded)
            {
                _context.Lanes.RemoveAt(i);
                lane.Source.Close(lane);
                lane.Dispose();
            }
        }
    }

    /// <summary>
    /// What is in a folder is still there after a restart, so a stop for a checkpoint need not read it.
    /// </summary>
    private bool IsLeftForLater(Lane lane) => IsStopping && Stop == Pulled.Suspended && lane is FolderLane;

    private bool TryAdmit(Sequencer sequencer)
    {
        _aligner.Review(sequencer);
        int room = FrameSource.RunFrames;
        while (room > 0 && Choose(out long until) is { } lane)
        {
            while (room > 0 && lane.IsReady && lane.Key <= until && _aligner.TryPlace(lane, sequencer))
            {
                Frame frame = lane.Head with { Time = _aligner.TimeOf(lane, sequencer) };
                sequencer.Admit(new ReadOnlySpan<Frame>(in frame), lane.Source.Index);
                lane.Advance();
                lane.Source.Frames++;
                lane.Poll(IsStopping);
                room--;
            }

            _followsWall = lane.Source.Kind is SourceKind.Interface or SourceKind.Listen or SourceKind.Connect
                || (lane.Source.Kind is SourceKind.StandardInput && Aligner.IsNearWall(lane));
        }

        if (room < FrameSource.RunFrames)
        {
            (_lastFrameAt, _clockAtLastFrame) = (_context.Now, sequencer.Floor + _context.Feed.Options.MaxDelayUs);
        }

        return room < FrameSource.RunFrames;
    }

    /// <summary>The lane with the earliest frame, unless a pausing lane may yet bring an earlier one.</summary>
    private Lane? Choose(out long until)
    {
        Lane? first = null;
        until = long.MaxValue;
        foreach (Lane lane in _context.Lanes)
        {
            if (IsLeftForLater(lane))
            {
                continue;
            }

            if (!lane.IsReady)
            {
                until = Math.Min(until, EarliestToCome(lane));
            }
            else if (first is null || lane.Key < first.Key)
            {
                // Among equal times the older lane goes first, as the earlier file does.
                until = first is null ? until : Math.Min(until, first.Key - 1);
                first = lane;
            }
            else
            {
                until = Math.Min(until, lane.Key);
            }
        }

        return first?.Key <= until ? first : null;
    }

    /// <summary>The earliest time that a pausing lane is still expected to bring.</summary>
    private long EarliestToCome(Lane lane)
    {
        if (!lane.IsAwaited || lane.IsIdle || lane.HasEnded || (IsStopping && lane.PausedForUs >= StopQuietUs))
        {
            return long.MaxValue;
        }

        return lane.Source.Kind == SourceKind.Interface && !lane.HasFrames
            ? Math.Max(lane.Key, _context.Wall - InterfaceDelayUs + lane.Alignment.OffsetUs)
            : lane.Key;
    }

    private void Rest(Sequencer sequencer)
    {
        // A feed that is to end when idle must end at its newest frame, so wall time never moves its clock.
        if (_followsWall && _context.Options.ExitWhenIdle is null && _context.Now - _lastActiveAt >= _context.IdleUs)
        {
            sequencer.AdvanceTo(_clockAtLastFrame + _context.Now - _lastFrameAt);
        }

        long before = _context.Now;
        Thread.Sleep(before - _lastActiveAt < BatchIntervalUs ? 1 : 10);
        _aligner.RestedUs += _context.Elapsed - before;
    }

    private bool HasEnded()
    {
        long quietUs = _context.Now - _lastActiveAt, stoppingUs = _context.Now - _stoppingSince ?? -1;
        return (_context.Lanes.Count == 0 && _sources.TrueForAll(static source => source.IsFinite))
            || (_context.Options.ExitWhenIdle is { } limit && quietUs > LiveContext.Microseconds(limit))
            || stoppingUs >= StopLimitUs
            || Math.Min(stoppingUs, quietUs) >= StopQuietUs;
    }

    private void PublishStates() => _states = [.. _sources.Select(source =>
    {
        (int lanes, long lagUs) = (0, 0);
        foreach (Lane lane in _context.Lanes.Where(lane => lane.Source == source))
        {
            (lanes, lagUs) = (lanes + 1, lane.IsIdle ? lagUs : Math.Max(lagUs, lane.LagUs));
        }

        return new SourceState(
            source.Name, source.Kind, source.IsReady, lanes, source.Frames, TimeSpan.FromMicroseconds(lagUs),
            source.Drops);
    })];
}
