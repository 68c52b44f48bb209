using System.Globalization;
using X2Stream.Cli.Serving;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Stages;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Scaling;

/// <summary>A probe: the sources and state of <c>run</c>, with events on Kafka in place of tables.</summary>
internal sealed class ForwardService(
    FeedSettings feed, AnalysisOptions analysis, KafkaSettings kafka, string probe, ServiceLog log)
    : FeedService("forward", feed, analysis, log, probe)
{
    private readonly FeedSettings _feed = feed;
    private readonly string _probe = probe;
    private DeliveryOptions? _delivery;
    private KafkaProducer? _producer;
    private ForwardEngine? _engine;

    public override string? Obstacle => base.Obstacle ?? _delivery!.Monitor.KafkaObstacle(_feed.StatePath is not null);

    public override IEnumerable<string> Remarks => kafka.Describe().Select(pair => $"kafka: {pair.Key}={pair.Value}");

    private bool IsLive => _feed.Sources is not { Interfaces: [], Listen: [], Connect: [] };

    /// <summary>
    /// Captures come to an end, so an unreachable broker is an error rather than something to wait out.
    /// </summary>
    private bool HasEnd => !IsLive && _feed.Sources.Watch is [];

    public override void Measure(MetricSet metrics)
    {
        base.Measure(metrics);
        metrics.MeasureKafka(_delivery!.Monitor);
        metrics.Counter("events_published", "Events handed to Kafka or the spool.", _engine!.Publisher.Events);
        metrics.Counter("event_bytes_published", "The size of their records.", _engine.Publisher.Bytes);
    }

    protected override Engine CreateEngine(DeliveryOptions delivery)
    {
        _delivery = delivery;
        kafka.Warnings.ToList().ForEach(warning => Log.Warn("settings", warning));
        EventTopic topic = FindTopic(delivery.Stopping);
        _producer = HasEnd && _feed.StatePath is null
            ? KafkaProducer.Connect(kafka, [Topics.Events], delivery.Monitor)
            : KafkaProducer.Start(kafka, [Topics.Events], delivery);
        return _engine = new ForwardEngine(Settings, Session.Shards, _probe, topic, _producer.Add, Session.EngineState)
        {
            Stopping = delivery.Stopping,
            CanReplay = !IsLive && !_feed.Sources.StandardInput,
            Delivering = Session.NoteDelivering,
            Published = _producer.Flush,
        };
    }

    protected override void Commit()
    {
        _engine!.Publisher.Flush();
        _producer!.Commit();
    }

    protected override void Complete()
    {
        _producer!.Complete();
        (long events, long bytes) = (_engine!.Publisher.Events, _engine.Publisher.Bytes);
        Log.Info("published", $"Published {events} events in {bytes} bytes.", ("events", events), ("bytes", bytes));
    }

    protected override void CloseOutput() => _producer?.Dispose();

    /// <summary>
    /// The state remembers the topic's partitions, so that a live probe can start and spool during an outage.
    /// </summary>
    private EventTopic FindTopic(CancellationToken stopping)
    {
        string? path = _feed.StatePath is { } state ? Path.Combine(state, "partitions") : null;
        if (!HasEnd && Session.Previous is not null && File.Exists(path)
            && int.TryParse(File.ReadAllText(path), CultureInfo.InvariantCulture, out int partitions)
            && partitions is > 0 and < 100_000)
        {
            return new EventTopic(Topics.Events.Name, partitions);
        }

        EventTopic topic =
            Topics.Find(kafka, [Topics.Events], HasEnd ? null : problem => Log.Warn("kafka", problem), stopping)[0];
        if (path is not null)
        {
            File.WriteAllText(path, $"{topic.Partitions}\n");
        }

        return topic;
    }
}
