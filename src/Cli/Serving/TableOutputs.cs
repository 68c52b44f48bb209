using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Cli.Histories;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;
using X2Stream.Pipeline;
using X2Stream.Sink;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Files;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Serving;

/// <summary>Where a service's tables go: Kafka, rotating files, and the history, which its page shows.</summary>
internal sealed class TableOutputs(
    AnalysisOptions options, RotationOptions rotation, HistoryTarget history, bool hasPage)
{
    private readonly KafkaSettings? _kafka = AnalysisFlags.KafkaOf(options);
    private SinkMonitor? _kafkaMonitor, _filesMonitor;
    private Inventory _inventory = Inventory.Empty;
    private bool _hasSpool;

    public string? Folder => options.OutputFolder;

    /// <summary>Null before <see cref="Prepare"/>, and without a listener.</summary>
    public PageSource? Page { get; private set; }

    /// <summary>Null before <see cref="Open"/>, and where none is kept.</summary>
    public IRowSink? History => history.Sink;

    public string? Obstacle => _kafkaMonitor?.KafkaObstacle(_hasSpool);

    public IEnumerable<string> Remarks =>
        _kafka?.Describe().Select(pair => $"{options.KafkaConfigFile}: {pair.Key}={pair.Value}") ?? [];

    public void Prepare(string title, Inventory inventory) =>
        (Page, _inventory) = (hasPage ? history.Page(title) : null, inventory);

    /// <summary>One sink for them all, which the caller owns.</summary>
    public IRowSink Open(DeliveryOptions delivery, ServiceLog log)
    {
        List<IRowSink> sinks = [];
        try
        {
            if (hasPage || history.Folder is not null)
            {
                IRowSink kept = history.Open(_inventory, text => log.Warn("history", text), true, delivery.Stopping);
                sinks.Add(history.IsAskedFor ? kept : new OptionalSink(kept, error =>
                {
                    history.HasStopped = true;
                    log.Warn("history", $"The history and the page get no more rows until a restart: {error.Message}");
                }));
            }

            if (Folder is not null)
            {
                _filesMonitor = log.Monitor();
                sinks.Add(new RotatingFolderSink(Folder, options.Format, rotation with { Monitor = _filesMonitor }));
            }

            if (_kafka is not null)
            {
                _kafka.Warnings.ToList().ForEach(warning => log.Warn("settings", warning));
                (_kafkaMonitor, _hasSpool) = (delivery.Monitor, delivery.SpoolFolder is not null);
                sinks.Add(KafkaSink.Start(_kafka, delivery));
            }

            return new FanOutSink([.. sinks]);
        }
        catch
        {
            sinks.ForEach(sink => sink.Dispose());
            throw;
        }
    }

    public void Measure(MetricSet metrics)
    {
        IEnumerable<string> tables = Catalog.All.Select(table => table.Name);
        history.Measure(metrics);
        if (_filesMonitor is not null)
        {
            metrics.MeasureRows("files", _filesMonitor, tables);
            metrics.Counter("files_expired", "Files that retention deleted.", _filesMonitor.FilesExpired);
        }

        if (_kafkaMonitor is not null)
        {
            metrics.MeasureRows("kafka", _kafkaMonitor, tables);
            metrics.MeasureKafka(_kafkaMonitor);
        }
    }
}
