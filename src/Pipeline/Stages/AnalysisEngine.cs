using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;
using X2Stream.Pipeline.Reporting;
using X2Stream.Sink;

namespace X2Stream.Pipeline.Stages;

/// <summary>The whole analysis in one process: links, eNBs, and then the neighbourhood on the sink's thread.</summary>
internal sealed class AnalysisEngine : Engine
{
    private readonly EnbAggregator[] _enbs;
    private readonly EventMerger[] _mergers;
    private readonly NeighbourhoodAggregator _neighbourhood;
    private readonly RowMerger _rows;
    private readonly IRowSink _sink;
    private readonly object _sinkGate = new();
    private readonly Action<RowOrder>[] _overflows;

    // For each eNB shard and then the neighbourhood: the clock of its round, and the rounds that it is done with.
    private readonly long[] _clocks, _roundsDone;
    private readonly long[] _rowCounts = new long[Catalog.All.Count];

    // The newest clock that the sink has had rows of.
    private long _delivered = long.MinValue;

    /// <param name="settings">The settings, which a restored state must have been saved with.</param>
    /// <param name="shards">The threads of the eNB stage, which a restored state must have been saved with.</param>
    /// <param name="sink">Takes the rows.</param>
    /// <param name="linkShards">The same for the link stage; by default as many.</param>
    /// <param name="state">What to go on from; null for a first start.</param>
    public AnalysisEngine(
        AnalysisSettings settings, int shards, IRowSink sink, int? linkShards = null, EngineState? state = null)
        : base(settings, linkShards ?? shards, destinations: shards, aggregators: shards, state)
    {
        _sink = sink;
        _enbs = [.. Enumerable.Range(0, shards).Select(
            shard => new EnbAggregator(settings, NoOutput(), isFirst: shard == 0, state?.Enbs[shard] ?? new()))];
        _mergers = [.. Enumerable.Range(0, shards + 1).Select(_ => new EventMerger())];
        (_clocks, _roundsDone) = (new long[shards + 1], new long[shards + 1]);
        _overflows =
            [.. Enumerable.Range(0, shards + 1).Select(Action<RowOrder> (shard) => rows => DeliverEarly(shard, rows))];
        _neighbourhood = new NeighbourhoodAggregator(settings, NoOutput(), state?.Neighbourhood ?? new());
        _rows = new RowMerger(rows =>
        {
            sink.Write(rows);
            Findings.Add(rows);
            _rowCounts[rows.Table.Number] += rows.Count;
        });
        Conveyor.AddStage("enbs", shards, Aggregate);
        Conveyor.AddStage("sink", 1, (_, round) => Deliver(round));
    }

    /// <summary>Flushes the sink after every round, as a live feed needs.</summary>
    public bool IsLive { get; init; }

    /// <summary>Called, by one thread at a time, with the clock of a round, before its rows are written.</summary>
    public Action<long>? Delivering { get; init; }

    /// <summary>To be read only while the engine is drained.</summary>
    public FindingList Findings { get; } = new();

    /// <summary>The rows that this engine has given to the sink. For any thread.</summary>
    public long RowsOf(Table table) => _rowCounts[table.Number];

    public override Counters Count()
    {
        Counters sum = base.Count();
        Array.ForEach(_enbs, shard => sum.Add(shard.Counters));
        sum.Add(_neighbourhood.Counters);
        return sum;
    }

    public override EngineState Save() => base.Save() with
    {
        Enbs = Array.ConvertAll(_enbs, shard => shard.Save()),
        Neighbourhood = _neighbourhood.Save(),
    };

    public override void Resume(Interruption interruption)
    {
        base.Resume(interruption);
        if (interruption.DeliveredUntil is { } delivered)
        {
            _rows.Omit = (table, time) => table != HealthTables.Gaps && table != HealthTables.Findings
                && (table.IsWindowed ? time + Settings.Window <= delivered : time < delivered);
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        Array.ForEach(_enbs, shard => shard.Dispose());
        _neighbourhood.Dispose();
    }

    private static StageOutput NoOutput() => new() { Rows = new RowSet(), Events = new EventOutbox(0) };

    private static void Run(WindowedStage stage, EventMerger merger, EventOutbox[] inputs, int shard, Round round)
    {
        foreach (EventOutbox input in inputs)
        {
            merger.Include(input.Batches[shard]);
        }

        stage.Run(merger, round.Clock, round.IsLast);
    }

    private void Aggregate(int shard, Round round)
    {
        (_enbs[shard].Output.Rows, _enbs[shard].Output.Events) = (round.Rows[shard], round.EnbEvents[shard]);
        (round.Rows[shard].Overflow, _clocks[shard]) = (_overflows[shard], round.Clock);
        Run(_enbs[shard], _mergers[shard], round.LinkEvents, shard, round);
        _roundsDone[shard]++;
    }

    private void Deliver(Round round)
    {
        _neighbourhood.Output.Rows = round.Rows[^1];
        (round.Rows[^1].Overflow, _clocks[^1]) = (_overflows[^1], round.Clock);
        Run(_neighbourhood, _mergers[^1], round.EnbEvents, 0, round);
        lock (_sinkGate)
        {
            Delivering?.Invoke(_delivered = Math.Max(_delivered, round.Clock));
            _rows.Write(round.Rows);
            if (IsLive)
            {
                _sink.Flush();
            }

            _roundsDone[^1]++;
            Monitor.PulseAll(_sinkGate);
        }
    }

    /// <summary>On a shard's own thread, which waits for the rows of earlier rounds rather than hold more.</summary>
    private void DeliverEarly(int shard, RowOrder rows)
    {
        lock (_sinkGate)
        {
            while (_roundsDone[^1] < _roundsDone[shard])
            {
                Conveyor.ThrowIfFailed();
                Monitor.Wait(_sinkGate, TimeSpan.FromMilliseconds(100));
            }

            Delivering?.Invoke(_delivered = Math.Max(_delivered, _clocks[shard]));
            _rows.Write(rows);
        }
    }
}
