using System.Diagnostics;
using System.Net;
using X2Stream.Aggregate;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Reporting;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.State;
using X2Stream.Sink.Delivery;

namespace X2Stream.Cli.Serving;

/// <summary>A service that reads live sources into an engine, and keeps the state of both.</summary>
internal abstract class FeedService : Service
{
    private readonly FeedSettings _feed;
    private readonly SessionOptions _options;
    private readonly DiagnosisLog _diagnosis;
    private StateFolder? _state;
    private Session? _session;
    private Engine? _engine;
    private long _frames, _failuresAtStart;
    private long? _lastFrameAt;

    /// <param name="command">The command's name.</param>
    /// <param name="feed">Its sources and state.</param>
    /// <param name="analysis">Its other settings. The inventory is read now.</param>
    /// <param name="log">Its log.</param>
    /// <param name="probe">A forwarder's name.</param>
    protected FeedService(
        string command, FeedSettings feed, AnalysisOptions analysis, ServiceLog log, string? probe = null)
    {
        (_feed, Log, _diagnosis) = (feed, log, new DiagnosisLog(log, Diagnose));
        Settings = analysis.ToSettings(warning => log.Warn("inventory", warning));
        FeedOptions reading = analysis.ToFeedOptions(Settings) with { Notify = Tell };
        LiveOptions sources = feed.Sources with { Window = analysis.Window };
        _options = new SessionOptions(command, sources, reading, Settings, analysis.Threads)
        {
            StatePath = feed.StatePath,
            CheckpointInterval = feed.CheckpointInterval,
            CheckpointFailed = error => log.Error(
                "checkpoint_failed", $"{error.Message} The last checkpoint stays, and the next is tried as usual."),
            Probe = probe,
        };
    }

    public override string? Obstacle =>
        Session.Feed.Sources.All(source => source.Ready) ? null : "a source is down or silent";

    protected ServiceLog Log { get; }

    protected AnalysisSettings Settings { get; }

    protected Session Session => _session!;

    protected TimeSpan? SinceLastFrame => _lastFrameAt is { } then ? Stopwatch.GetElapsedTime(then) : null;

    public override void CheckState()
    {
        if (_feed.StatePath is { } folder)
        {
            new CheckpointFile(folder).Read(_options);
        }
    }

    public override void Claim()
    {
        bool hasOnlyInput = _feed.Sources is { Interfaces: [], Listen: [], Connect: [], Watch: [], Files: [] };
        if (hasOnlyInput && (!Console.IsInputRedirected || new FileInfo("/proc/self/fd/0").LinkTarget == "/dev/null"))
        {
            throw new UsageException(
                "There is no source. Give --interface, --listen, --connect or --watch, or pipe a capture in.");
        }

        _state = _feed.StatePath is null ? null : new StateFolder(_feed.StatePath);
    }

    public override void Open(MetricSet metrics, CancellationToken stopping)
    {
        _session = new Session(_options);
        _engine = CreateEngine(new DeliveryOptions
        {
            SpoolFolder = _state?.SpoolPath,
            SpoolMaxBytes = _feed.SpoolMaxBytes,
            Stopping = stopping,
            Monitor = Log.Monitor(),
        });
        (_frames, _failuresAtStart) = (Session.Feed.Counters.Frames, Session.Feed.Failures.Count);
        metrics.CountFromHere(MeasureInput);
        TellOfState();
        foreach (SourceStatus source in Session.Feed.Sources.Where(source => source.Kind != SourceKind.Listen))
        {
            Log.Info("reading", $"Reading {source.Name}.",
                ("kind", FeedMetrics.KindOf(source)), ("source", source.Name));
        }

        foreach (IPEndPoint address in Session.Feed.ListenEndPoints)
        {
            Log.Info("listening", $"Listening for captures on {address}.", ("address", address));
        }
    }

    public override int Run(CancellationToken stopping)
    {
        bool isClosed = Session.Run(_engine!, Commit, stopping);
        Complete();
        FeedCounters counts = Session.Feed.Counters;
        _diagnosis.Write();
        Log.Info("stopped",
            $"Stopped after {counts.Frames} frames and {counts.X2apMessages} X2AP messages, with windows "
            + (isClosed ? "closed as at a capture's end." : "left open for the next start."),
            ("frames", counts.Frames), ("x2ap_messages", counts.X2apMessages));
        return Session.Feed.Failures.Count > _failuresAtStart ? ExitCode.Failure : ExitCode.Success;
    }

    public override void Measure(MetricSet metrics)
    {
        MeasureInput(metrics);
        metrics.Measure(Settings.Memory);
        if (Session.Checkpointer is { } checkpoints)
        {
            metrics.Measure(checkpoints);
            metrics.Gauge("spool_limit_bytes", "The size at which the spool is full.", _feed.SpoolMaxBytes);
        }
    }

    public override void RequestCheckpoint() => Session.Checkpointer?.Request();

    public override void Tick()
    {
        if (Session.Feed.Counters.Frames is var frames && frames != _frames)
        {
            (_frames, _lastFrameAt) = (frames, Stopwatch.GetTimestamp());
        }

        _diagnosis.Tick();
    }

    public sealed override void Dispose()
    {
        _engine?.Dispose();
        CloseOutput();
        _session?.Dispose();
        _state?.Dispose();
    }

    /// <summary>
    /// Opens the output, and builds the engine with the session's <see cref="Session.Shards"/>. The engine must call
    /// <see cref="Session.NoteDelivering"/>.
    /// </summary>
    protected abstract Engine CreateEngine(DeliveryOptions delivery);

    /// <summary>Makes all output so far survive a crash. The engine is drained.</summary>
    protected abstract void Commit();

    /// <summary>Ends the output, and throws unless all of it is delivered or spooled.</summary>
    protected abstract void Complete();

    /// <summary>Comes last, also after a failure and where <see cref="CreateEngine"/> never ran.</summary>
    protected abstract void CloseOutput();

    /// <summary>What is wrong with the feed, in plain sentences.</summary>
    protected string[] Diagnose()
    {
        Counters counts = _engine!.Count();
        FeedCounters feed = Session.Feed.Counters;
        return
        [
            .. feed.Diagnose(), .. AnalysisDiagnosis.Losses(counts), .. AnalysisDiagnosis.Of(counts),
            .. Settings.Inventory.Doubts(),
        ];
    }

    private void MeasureInput(MetricSet metrics)
    {
        metrics.Measure(Session.Feed);
        metrics.Measure(_engine!);
    }

    private void TellOfState()
    {
        if (Session.SetAsidePath is { } path)
        {
            Log.Warn("checkpoint_set_aside", "The checkpoint's clock is well ahead of this machine's, so every frame "
                + $"would be late. It is now {path}; this start is afresh, and reads watched folders again.");
        }

        if (Session.Previous is not { } previous)
        {
            return;
        }

        string? clock = SummaryJson.TimeText(_engine!.Clock);
        if (Session.FollowsCrash)
        {
            Log.Warn("restored", $"The last run did not stop in order. Going on from its checkpoint at {clock}; "
                + (_options.CanReplay ? "rows since then come again." : "the table gaps will mark what is missing."),
                ("clock", clock));
        }
        else
        {
            Log.Info("restored", $"Going on from the checkpoint at {clock}.", ("clock", clock));
        }

        if (previous.Shards != _options.Threads)
        {
            Log.Warn("threads", $"The state was made with --threads {previous.Shards}, which is kept instead of "
                + $"{_options.Threads}. Only a start without the checkpoint changes it.");
        }
    }

    private void Tell(FeedEvent told)
    {
        Action<string, string, (string, object?)[]> write = told.Kind switch
        {
            FeedEventKind.Information => Log.Info,
            FeedEventKind.Warning => Log.Warn,
            _ => Log.Error,
        };
        write("source", told.Text, [("source", told.Source)]);
    }
}
