using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;
using X2Stream.Pipeline.Reporting;
using X2Stream.Pipeline.State;
using X2Stream.Sink;

namespace X2Stream.Pipeline.Stages;

/// <summary>The whole analysis in one process: links, eNBs, the neighbourhood and the sink.</summary>
internal sealed class AnalysisEngine : Engine
{
    private readonly EnbAggregator[] _enbs;
    private readonly EventMerger[] _mergers;
    private readonly NeighbourhoodAggregator[] _neighbourhoods;
    private readonly RowMerger _rows;
    private readonly IRowSink _sink;
    private readonly object _sinkGate = new();
    private readonly Action<RowOrder>[] _overflows;

    // The shards of the eNBs, and then those of the neighbourhood.
    private readonly WindowedStage[] _stages;

    // For each of those: the clock of its micro-batch, and how many it has finished.
    private readonly long[] _clocks, _batchesDone;
    private readonly long[] _rowCounts = new long[Catalog.All.Count];

    // The newest clock that the sink has had rows of, and how many micro-batches it has had whole.
    private long _delivered = long.MinValue, _batchesDelivered;

    /// <param name="settings">The settings, which a restored state must have been saved with.</param>
    /// <param name="shards">The threads of the eNB stage, as in a restored state, and of the neighbourhood.</param>
    /// <param name="sink">Takes the rows.</param>
    /// <param name="linkShards">The same for the link stage; by default as many.</param>
    /// <param name="state">What to go on from; null for a first start.</param>
    public AnalysisEngine(
        AnalysisSettings settings, int shards, IRowSink sink, int? linkShards = null, EngineState? state = null)
        : base(settings, linkShards ?? shards, new(shards, shards, NeighbourhoodsOf(shards, state)), state)
    {
        _sink = sink;
        _enbs = [.. Enumerable.Range(0, shards).Select(
            shard => new EnbAggregator(settings, NoOutput(), isFirst: shard == 0, state?.Enbs[shard] ?? new()))];
        _neighbourhoods = [.. Enumerable.Range(0, NeighbourhoodsOf(shards, state)).Select(
            shard => new NeighbourhoodAggregator(settings, NoOutput(), state?.Neighbourhoods[shard] ?? new()))];
        _stages = [.. _enbs, .. _neighbourhoods];
        _mergers = Array.ConvertAll(_stages, _ => new EventMerger());
        (_clocks, _batchesDone) = (new long[_stages.Length], new long[_stages.Length]);
        _overflows = [.. _stages.Select(Action<RowOrder> (_, stage) => rows => DeliverEarly(stage, rows))];
        Finished = new FinishedRowFilter(settings, rows =>
        {
            sink.Write(rows);
            Findings.Add(rows);
            _rowCounts[rows.Table.Number] += rows.Count;
        });
        _rows = new RowMerger(Finished.Write);
        Stages.Add("enbs", shards, Aggregate);
        Stages.Add("neighbourhood", _neighbourhoods.Length, Review);
        Stages.Add("sink", 1, (_, work) => Deliver(work));
    }

    /// <summary>Flushes the sink after every micro-batch, as a live feed needs.</summary>
    public bool IsLive { get; init; }

    /// <summary>Called, by one thread at a time, with a micro-batch's clock before its rows are written.</summary>
    public Action<long>? Delivering { get; init; }

    /// <summary>To be told, before the first push, what an earlier run has finished.</summary>
    public FinishedRowFilter Finished { get; }

    /// <summary>To be read only while the engine is drained.</summary>
    public FindingList Findings { get; } = new();

    /// <summary>The rows that this engine has given to the sink. For any thread.</summary>
    public long RowsOf(Table table) => _rowCounts[table.Number];

    public override Counters Count()
    {
        Counters sum = base.Count();
        Array.ForEach(_stages, shard => sum.Add(shard.Counters));
        return sum;
    }

    public override EngineState Save() => base.Save() with
    {
        Enbs = Array.ConvertAll(_enbs, shard => shard.State),
        Neighbourhoods = Array.ConvertAll(_neighbourhoods, shard => shard.State),
    };

    public override void Dispose()
    {
        base.Dispose();
        Array.ForEach(_stages, shard => shard.Dispose());
    }

    private static StageOutput NoOutput() => new() { Rows = new RowSet(), Events = new EventWriter(0) };

    /// <summary>The first release had one, and a state keeps the shards that it was made with.</summary>
    private static int NeighbourhoodsOf(int shards, EngineState? state) => state?.Neighbourhoods.Length ?? shards;

    private void Aggregate(int shard, MicroBatch work)
    {
        _enbs[shard].Output.Events = work.EnbEvents[shard];
        Run(shard, work.LinkEvents, shard, work);
    }

    private void Review(int shard, MicroBatch work) => Run(_enbs.Length + shard, work.EnbEvents, shard, work);

    private void Run(int stage, EventWriter[] inputs, int shard, MicroBatch work)
    {
        _stages[stage].Output.Rows = work.Rows[stage];
        (work.Rows[stage].Overflow, _clocks[stage]) = (_overflows[stage], work.Clock);
        foreach (EventWriter input in inputs)
        {
            _mergers[stage].Include(input.Batches[shard]);
        }

        _stages[stage].Run(_mergers[stage], work.Clock, work.IsLast);
        _batchesDone[stage]++;
    }

    private void Deliver(MicroBatch work)
    {
        lock (_sinkGate)
        {
            Delivering?.Invoke(_delivered = Math.Max(_delivered, work.Clock));
            _rows.Write(work.Rows);
            if (IsLive)
            {
                _sink.Flush();
            }

            _batchesDelivered++;
            Monitor.PulseAll(_sinkGate);
        }
    }

    /// <summary>On a shard's own thread, which waits for earlier micro-batches' rows rather than hold more.</summary>
    private void DeliverEarly(int stage, RowOrder rows)
    {
        lock (_sinkGate)
        {
            while (_batchesDelivered < _batchesDone[stage])
            {
                Stages.ThrowIfFailed();
                Monitor.Wait(_sinkGate, TimeSpan.FromMilliseconds(100));
            }

            Delivering?.Invoke(_delivered = Math.Max(_delivered, _clocks[stage]));
            _rows.Write(rows);
        }
    }
}
