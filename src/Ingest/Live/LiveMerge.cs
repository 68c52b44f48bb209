using System.Net;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Live.Interfaces;
using X2Stream.Ingest.Live.Network;
using X2Stream.Ingest.Live.Watching;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>
/// Merges the streams of live sources by time, as files are merged, as far as the <see cref="SourceClock"/> allows.
/// Everything is polled from the feed's thread, so there is no lock.
/// </summary>
internal sealed class LiveMerge : Merge
{
    /// <summary>A stop takes in what was sent: until the senders are quiet for the first, at most the second.</summary>
    public const long StopQuietUs = 100_000, StopLimitUs = 2_000_000;

    private const long BatchIntervalUs = 100_000, TendIntervalUs = 5_000;

    private readonly LiveContext _context;
    private readonly List<LiveSource> _sources;
    private readonly SourceClock _clock;
    private volatile SourceStatus[] _statuses = [];
    private long _batchAt, _tendAt, _admittedAt;
    private long? _stoppingSince;

    private LiveMerge(LiveContext context, List<LiveSource> sources) =>
        (_context, _sources, _clock) = (context, sources, new SourceClock(context, sources));

    /// <summary>For any thread.</summary>
    public IReadOnlyList<SourceStatus> Statuses => _statuses;

    public IReadOnlyList<IPEndPoint> ListenEndPoints =>
        [.. _sources.OfType<Listener>().Select(source => source.Address)];

    /// <summary>The state for a checkpoint, which is good until the next pull.</summary>
    public LiveState State => new()
    {
        Newest = _context.State.Newest,
        Progress = [.. _sources.SelectMany(source => source.Progress).Where(progress => progress.IsExpected)],
        Folders = _sources.OfType<FolderSource>().ToDictionary(folder => folder.Key, folder => folder.State),
        Gaps = _context.State.Gaps,
    };

    /// <summary>Opens the sources. One that the state does not know begins afresh.</summary>
    /// <exception cref="IOException">A source cannot be opened.</exception>
    public static LiveMerge Open(FeedContext feed, LiveOptions options, LiveState? state)
    {
        var context = new LiveContext(feed, options, state ?? new LiveState());
        var merge = new LiveMerge(context, [.. SourcesOf(context)]);
        FolderSource.FollowMove(context.State, [.. merge._sources.OfType<FolderSource>()]);
        try
        {
            foreach ((int index, LiveSource source) in merge._sources.Index())
            {
                source.Index = index;
                source.Open();
            }
        }
        catch
        {
            merge.Dispose();
            throw;
        }

        merge.PublishStatuses();
        return merge;
    }

    /// <summary>The gaps that begin before a batch's clock, in order and each once. Ask before handing it on.</summary>
    /// <param name="from">Earlier time is not told of.</param>
    /// <param name="until">The batch's clock.</param>
    public List<SourceGap> TakeGaps(long from, long until) =>
        _context.Feed.Counters.FirstTime is { } first ? _clock.TakeGaps(Math.Max(from, first), until) : [];

    public override string NameOf(int source) => source < _sources.Count ? _sources[source].Name : "a former source";

    public override Pulled Pull(Sequencer sequencer)
    {
        _context.Tick();
        if (Stop != Pulled.More && _stoppingSince is null)
        {
            // After a stop for a checkpoint a silent source goes on, so it is not given up on any sooner.
            (_stoppingSince, _context.IsStopping) = (_context.Now, true);
            _clock.EndingAt = Stop == Pulled.Ended ? _context.Now + StopQuietUs : null;
        }

        if (_context.Now >= _tendAt)
        {
            _tendAt = _context.Now + TendIntervalUs;
            _sources.ForEach(static source => source.Tend());
        }

        PollStreams(sequencer);
        _clock.ReviewSilent(sequencer);
        if ((_context.Now < _context.GatherUntil && !_context.IsStopping) || !TryAdmit(sequencer))
        {
            Rest(sequencer);
        }

        bool hasEnded = HasEnded();
        if (!hasEnded && _context.Now < _batchAt)
        {
            return Pulled.More;
        }

        _batchAt = _context.Now + BatchIntervalUs;
        _clock.ReviewSilent(sequencer);
        PublishStatuses();
        return !hasEnded ? Pulled.BatchDue : Stop == Pulled.Suspended ? Pulled.Suspended : Pulled.Ended;
    }

    public override void Dispose()
    {
        _context.Streams.ForEach(stream => stream.Dispose());
        _context.Streams.Clear();
        _sources.ForEach(source => (source as IDisposable)?.Dispose());
    }

    private static IEnumerable<LiveSource> SourcesOf(LiveContext context)
    {
        LiveOptions options = context.Options;
        IEnumerable<string> paths = options.StandardInput ? options.Files.Append("-") : options.Files;
        ILookup<bool, CapturePath> isFile = CapturePath.Expand(paths).ToLookup(path => path.Bytes is not null);
        return options.Interfaces.Distinct().Select(LiveSource (name) => new InterfaceSource(context, name))
            .Concat(options.Listen.Select((address, index) => new Listener(context, address, index)))
            .Concat(options.Connect.Distinct().Select(address => new Connector(context, address)))
            .Concat(options.Watch.DistinctBy(FolderSource.KeyOf).Select(folder => new FolderSource(context, folder)))
            .Concat(isFile[false].Select(pipe => new PipeSource(context, pipe)))
            .Concat(isFile.Where(group => group.Key).Select(files => new FolderSource(context, [.. files])));
    }

    private void PollStreams(Sequencer sequencer)
    {
        for (int i = _context.Streams.Count - 1; i >= 0; i--)
        {
            LiveStream stream = _context.Streams[i];
            if (stream.Poll(sequencer) || stream.HasFrames)
            {
                // Frames that wait for a silent source do not put off a stop for a checkpoint.
                _context.ActiveAt = Stop == Pulled.Suspended ? _context.ActiveAt : _context.Now;
            }
            else if (stream.HasEnded)
            {
                _context.Streams.RemoveAt(i);
                stream.Progress.Stream = null;
                stream.Source.Close(stream);
                stream.Source.Progress.RemoveAll(_ => stream.Source.IsFinite);
                stream.Dispose();
            }
        }
    }

    private bool TryAdmit(Sequencer sequencer)
    {
        int room = FrameSource.RunFrames;
        while (room > 0 && Choose(sequencer, out long until) is { } stream)
        {
            do
            {
                stream.Admit(sequencer);
                room--;
            }
            while (stream.Poll(sequencer) && room > 0 && stream.Time <= until);
        }

        if (room < FrameSource.RunFrames)
        {
            (_context.ActiveAt, _admittedAt, _context.State.Newest) = (_context.Now, _context.Now, sequencer.Newest);
        }

        return room < FrameSource.RunFrames;
    }

    /// <summary>The stream with the earliest frame, unless a pausing source may yet bring an earlier one.</summary>
    private LiveStream? Choose(Sequencer sequencer, out long until)
    {
        // A late frame is only counted, and so need not wait.
        (LiveStream? first, until) = (null, Math.Max(_clock.Limit(), sequencer.Floor - 1));
        foreach (LiveStream stream in _context.Streams)
        {
            if (stream.IsReady && (first is null || stream.Time < first.Time))
            {
                // Among equal times the older stream goes first, as the earlier file does.
                until = first is null ? until : Math.Min(until, first.Time - 1);
                first = stream;
            }
            else if (stream.IsReady)
            {
                until = Math.Min(until, stream.Time);
            }
        }

        // What is in a folder is still there after a restart, so a stop for a checkpoint need not read it.
        return first?.Time <= until && !(Stop == Pulled.Suspended && first is FolderStream) ? first : null;
    }

    private void Rest(Sequencer sequencer)
    {
        if (!_context.Streams.Exists(static stream => stream.IsReady))
        {
            _clock.FollowWallTime(sequencer);
        }

        Thread.Sleep(_context.Now - _admittedAt < BatchIntervalUs ? 1 : 10);
    }

    private bool HasEnded()
    {
        long quietUs = _context.Now - _context.ActiveAt, stoppingUs = _context.Now - _stoppingSince ?? -1;
        return (_context.Streams.Count == 0 && _sources.TrueForAll(static source => source.IsFinite))
            || (_context.Options.ExitWhenIdle is { } limit && quietUs > LiveContext.Microseconds(limit))
            || stoppingUs >= StopLimitUs
            || Math.Min(stoppingUs, quietUs) >= StopQuietUs;
    }

    private void PublishStatuses() => _statuses = [.. _sources.Select(source =>
    {
        List<LiveStream> streams = _context.Streams.FindAll(stream => stream.Source == source);
        long lagUs = streams.Where(stream => stream.PausedForUs < _context.IdleUs)
            .Select(stream => stream.LagUs).Append(0).Max();
        return new SourceStatus(
            source.Name, source.Kind, _clock.IsHealthy(source), streams.Count, source.Frames,
            TimeSpan.FromMicroseconds(lagUs), source.Drops);
    })];
}
