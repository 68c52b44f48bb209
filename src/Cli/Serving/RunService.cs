using X2Stream.Aggregate.Tables;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Dashboard;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.Version1;
using X2Stream.Sink;
using X2Stream.Sink.Delivery;

namespace X2Stream.Cli.Serving;

/// <summary>The whole analysis on live sources.</summary>
internal class RunService : FeedService
{
    private readonly TableOutputs _outputs;
    private IRowSink? _sink;
    private AnalysisEngine? _engine;

    public RunService(
        FeedSettings feed, AnalysisOptions analysis, TableOutputs outputs, ServiceLog log, string? title = null)
        : base("run", feed, analysis, log)
    {
        _outputs = outputs;
        outputs.Prepare(title ?? TitleOf(feed.Sources), Settings.Inventory);
    }

    public override PageSource? Page => _outputs.Page;

    public override string? Obstacle => base.Obstacle ?? _outputs.Obstacle;

    public override IEnumerable<string> Remarks => _outputs.Remarks;

    public override void Measure(MetricSet metrics)
    {
        base.Measure(metrics);
        metrics.Counters("rows", "Rows that the analysis wrote.", "table", Rows());
        _outputs.Measure(metrics);
    }

    public override void Tick()
    {
        base.Tick();
        Page?.Feed = FeedHealths.Of(Session.Feed.Counters, _engine!.Count(), Diagnose()) with
        {
            SinceLastFrame = SinceLastFrame,
        };
    }

    protected override Engine CreateEngine(DeliveryOptions delivery)
    {
        _sink = _outputs.Open(delivery, Log);
        if (_outputs.History is { } history && Session.Previous?.Version1Page is [_, ..] kept)
        {
            Array.ForEach(PageImport.Read(kept), history.Write);
        }

        return _engine = new AnalysisEngine(Settings, Session.Shards, _sink, state: Session.EngineState)
        {
            IsLive = true,
            Delivering = Session.NoteDelivering,
            Finished = { ClosedAt = Session.Previous?.ClosedAt, Delivered = Session.Delivered },
        };
    }

    protected override void Commit() => _sink!.Commit();

    protected override void Complete()
    {
        _sink!.Complete();
        if (_outputs.Folder is { } folder)
        {
            string path = Path.Combine(folder, "summary.json"), draft = Path.Combine(folder, ".summary.json.partial");
            File.WriteAllText(draft, new AnalysisSummary(Session.Feed, _engine!, []).ToJson() + "\n");
            File.Move(draft, path, overwrite: true);
        }
    }

    protected override void CloseOutput() => _sink?.Dispose();

    private static string TitleOf(LiveOptions sources)
    {
        string[] names =
        [
            .. sources.Interfaces, .. sources.Listen.Select(address => $"{address}"),
            .. sources.Connect.Select(address => $"{address}".Split('/')[^1]), .. sources.Watch, .. sources.Files,
        ];
        return names is [] ? "standard input" : names[0] + (names.Length > 1 ? $" and {names.Length - 1} more" : "");
    }

    private Dictionary<string, long> Rows() => Catalog.All.ToDictionary(table => table.Name, _engine!.RowsOf);
}
