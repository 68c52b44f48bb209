using BenchmarkDotNet.Attributes;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Benchmarks.Stages;

/// <summary>From messages to rows. The figures are for one message, and include growing each stage's tables.</summary>
public class AggregateBenchmarks
{
    private readonly AnalysisSettings _settings = new();
    private readonly List<(EventBatch Events, long Clock, bool IsLast)> _rounds = [];

    [GlobalSetup]
    public void Prepare()
    {
        using var links = new LinkCorrelator(_settings, new EventWriter(1), new());
        foreach (MessageBatch batch in Traffic.Batches)
        {
            links.Events = new EventWriter(1);
            _rounds.Add((Correlate(links, batch), batch.Clock, batch.IsLast));
        }
    }

    /// <summary>Reading the IEs that the analysis needs, and matching requests with their outcomes.</summary>
    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long Correlation()
    {
        using var links = new LinkCorrelator(_settings, new EventWriter(1), new());
        long events = 0;
        foreach (MessageBatch batch in Traffic.Batches)
        {
            events += Correlate(links, batch).Count;
            links.Events.Clear();
        }

        return events;
    }

    /// <summary>Turning the links' events into windows and rows.</summary>
    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long Aggregation()
    {
        var output = new StageOutput { Rows = new RowSet(), Events = new EventWriter(1) };
        var enbs = new EnbAggregator(_settings, output, isFirst: true, new());
        var merger = new EventMerger();
        long tablesWritten = 0;
        foreach ((EventBatch events, long clock, bool isLast) in _rounds)
        {
            merger.Include(events);
            enbs.Run(merger, clock, isLast);
            foreach (Table table in Catalog.All)
            {
                tablesWritten += output.Rows.Ordered(table) is null ? 0 : 1;
            }

            output.Rows.Clear();
            output.Events.Clear();
        }

        return tablesWritten;
    }

    private static EventBatch Correlate(LinkCorrelator links, MessageBatch batch)
    {
        foreach (ref readonly FeedItem item in batch.Items)
        {
            LinkShard.Hand(links, batch, item, isOwn: true);
        }

        LinkShard.Reach(links, batch.Clock, batch.IsLast);
        return links.Events.Batches[0];
    }
}
