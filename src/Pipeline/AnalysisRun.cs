using X2Stream.Aggregate;
using X2Stream.Ingest;
using X2Stream.Pipeline.Stages;
using X2Stream.Sink;
using X2Stream.Sink.Files;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline;

/// <summary>One analysis of captures, from the options to the summary.</summary>
internal sealed class AnalysisRun
{
    private readonly AnalysisOptions _options;
    private readonly List<string> _warnings = [];
    private readonly KafkaSettings? _kafka;

    /// <summary>Reads the files that the options name.</summary>
    public AnalysisRun(AnalysisOptions options, KafkaSettings? kafka = null)
    {
        _options = options;
        Settings = options.ToSettings(_warnings.Add);
        _kafka = kafka ?? (options.KafkaBrokers is null
            ? null
            : KafkaSettings.Load(options.KafkaBrokers, options.KafkaConfigFile));
        _warnings.AddRange(_kafka?.Warnings ?? []);
    }

    public AnalysisSettings Settings { get; }

    /// <summary>
    /// Reads the feed to its end. A capture that fails is in the summary, and costs no row before its fault.
    /// </summary>
    /// <param name="feed">The captures.</param>
    /// <param name="observers">Sinks that get the rows besides those of the options.</param>
    /// <param name="cancellation">Abandons the analysis and its files.</param>
    public AnalysisSummary Read(Feed feed, IEnumerable<IRowSink> observers, CancellationToken cancellation = default)
    {
        List<IRowSink> sinks = [];
        try
        {
            Open(sinks, canRepeat: feed.BytesTotal is not null && _options.OnBatch is null);
            using var sink = new FanOutSink([.. sinks, .. observers]);
            sinks.Clear();
            AnalysisSummary summary = Pump(feed, sink, cancellation);
            if (_options.OutputFolder is { } folder)
            {
                File.WriteAllText(Path.Combine(folder, "summary.json"), summary.ToJson() + "\n");
            }

            return summary;
        }
        finally
        {
            sinks.ForEach(sink => sink.Dispose());
        }
    }

    /// <param name="sinks">Gets each sink as it opens.</param>
    /// <param name="canRepeat">Nothing is lost if the analysis has begun when Kafka proves to be away.</param>
    private void Open(List<IRowSink> sinks, bool canRepeat)
    {
        if (_kafka is not null)
        {
            sinks.Add(canRepeat ? KafkaSink.BeginConnecting(_kafka) : KafkaSink.Connect(_kafka));
        }

        if (_options.OutputFolder is { } folder)
        {
            sinks.Add(new FolderSink(folder, _options.Format));
        }

        if (_options.OnBatch is { } onBatch)
        {
            sinks.Add(new RecordBatchSink((table, batch) => onBatch(table.Name, batch)));
        }
    }

    private AnalysisSummary Pump(Feed feed, FanOutSink sink, CancellationToken cancellation)
    {
        // The links are under a third of the work, and fewer shards find their messages closer together in memory.
        using var engine = new AnalysisEngine(Settings, _options.Threads, sink, linkShards: (_options.Threads + 1) / 2);
        while (feed.Read() is { } batch)
        {
            engine.Push(batch);
            cancellation.ThrowIfCancellationRequested();
        }

        engine.Drain();
        sink.Complete();
        return new AnalysisSummary(feed, engine, [.. _warnings, .. Settings.Inventory.Doubts()]);
    }
}
