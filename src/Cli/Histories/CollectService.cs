using X2Stream.Aggregate.Topology;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;
using X2Stream.History;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Histories;

/// <summary>Fills a history from the tables' topics, and shows it: one page for a whole cluster.</summary>
internal sealed class CollectService(
    KafkaSettings kafka, HistoryTarget history, Inventory inventory, ServiceContext context) : Service
{
    private TopicCollector? _collector;

    public override PageSource Page { get; } = history.Page($"Kafka at {kafka.Brokers}");

    public override string? Obstacle => _collector!.Trouble is null ? null : "Kafka is away";

    public override IEnumerable<string> Remarks => kafka.Describe().Select(pair => $"{pair.Key}={pair.Value}");

    public override void Open(MetricSet metrics, CancellationToken stopping)
    {
        kafka.Warnings.ToList().ForEach(warning => context.Log.Warn("settings", warning));
        HistorySink sink = history.Open(inventory, warning => context.Log.Warn("history", warning), true, stopping);
        _collector = new TopicCollector(kafka, sink, warning => context.Log.Warn("kafka", warning));
    }

    public override int Run(CancellationToken stopping)
    {
        _collector!.Run(context.ExitWhenIdle, stopping);
        context.Log.Info("stopped", $"Stopped after {_collector.Records} records.", ("records", _collector.Records));
        return ExitCode.Success;
    }

    public override void Measure(MetricSet metrics)
    {
        metrics.Counter("table_records", "Records read from the tables' topics.", _collector!.Records);
        metrics.Counter("damaged_records", "Records that could not be read.", _collector.DamagedRecords);
        metrics.Counter(
            "missed_records", "Records that Kafka deleted before they were read.", _collector.MissedRecords);
        history.Measure(metrics);
    }

    public override void Tick() => Page.Feed = new FeedHealth
    {
        ReadsFrames = false,
        Counters =
        [
            new("records", _collector!.Records), new("damaged_records", _collector.DamagedRecords),
            new("missed_records", _collector.MissedRecords),
        ],
        Diagnosis = [.. Diagnose(_collector)],
        SinceLastFrame = _collector.SinceLastRecord,
    };

    public override void Dispose()
    {
        _collector?.Dispose();
        history.Sink?.Dispose();
    }

    private static IEnumerable<string> Diagnose(TopicCollector collector) => new[]
    {
        collector.Trouble,
        collector.IsCatchingUp ? "The topics are still being read, so the newest figures are not whole." : null,
        collector.DamagedRecords + collector.MissedRecords is > 0 and long lost
            ? $"{lost:N0} records were damaged, or deleted before they were read. Their rows are missing."
            : null,
    }.OfType<string>();
}
