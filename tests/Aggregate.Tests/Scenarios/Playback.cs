using System.Buffers.Binary;
using System.Globalization;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Aggregate.Windows;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Tests;

internal enum StepKind
{
    Message, Started, Aborted, ShutDown, Retransmitted, Missed, Forgotten, OneSided, TwoWay, Traced, Gap, Crash,
    RrcUplink, RrcDownlink,
}

internal sealed record Step(long Time, StepKind Kind, Node From, Node To, byte[] Pdu = null, long GapEnd = 0)
{
    public (TracePlace Place, long End) Trace { get; init; }

    public (uint, uint) Pair => (Math.Min(From.Id, To.Id), Math.Max(From.Id, To.Id));

    public int Side => From.Id < To.Id ? 0 : 1;
}

/// <summary>Drives the three stages on one thread, as the pipeline and its feed would.</summary>
internal sealed class Playback(AnalysisSettings settings, int shards)
{
    private readonly Dictionary<(uint, uint), (int Number, int Shard)> _associations = [];
    private readonly Dictionary<Table, RowBatch> _rows = Catalog.All.ToDictionary(t => t, t => new RowBatch(t));
    private readonly PerContext _context = new();
    private LinkCorrelator[] _links;
    private EnbAggregator[] _enbs;
    private NeighbourhoodAggregator[] _neighbourhoods;
    private int _associationCount;

    public Counters Counters { get; } = new();

    public Playback Play(Step[] steps, long end, int rounds, bool restores)
    {
        MakeStages();
        int stepsInRound = (steps.Length + rounds - 1) / rounds;
        for (int i = 0, inRound = 1; i < steps.Length; i++, inRound++)
        {
            Hand(steps[i]);
            if (inRound >= stepsInRound && i + 1 < steps.Length && steps[i + 1].Time > steps[i].Time
                && steps[i].Kind < StepKind.Gap)
            {
                inRound = 0;
                EndRound(steps[i + 1].Time, isLast: false);
                if (restores)
                {
                    SaveAndRestore();
                }
            }
        }

        EndRound(end, isLast: true);
        _links.Select(stage => stage.Counters).Concat(_enbs.Select(stage => stage.Counters)).ToList()
            .ForEach(Counters.Add);
        return this;
    }

    public string[] Lines(Table table, string[] columns = null)
    {
        int[] indexes = [.. columns?.Select(table.IndexOf) ?? Enumerable.Range(0, table.Columns.Count)];
        return [.. Enumerable.Range(0, _rows[table].Count)
            .Select(row => string.Join(' ', indexes.Select(column => TextOf(_rows[table][row], column))))];
    }

    private static string TextOf(Row row, int column) => row.Batch.Table.TypeOf(column) switch
    {
        _ when row.IsNull(column) => "-",
        ColumnType.Time => ((row.Slots[column] - Scenario.Start) / 1e6m).ToString(CultureInfo.InvariantCulture),
        ColumnType.Real => row.Real(column).Value.ToString("0.###", CultureInfo.InvariantCulture),
        ColumnType.Boolean => row.IsTrue(column) ? "yes" : "no",
        ColumnType.Code or ColumnType.Text => NameOf(row.Text(column)),
        ColumnType.Int32List => $"[{string.Join(',', row.List(column).ToArray())}]",
        _ => $"{row.Slots[column]}",
    };

    /// <summary>Node 1 is 10.0.0.1:36422.</summary>
    private static byte[] EndOf(uint node)
    {
        byte[] end = new byte[LinkPath.SideLength];
        BinaryPrimitives.WriteUInt64BigEndian(end.AsSpan(10), (0xFFFF_0A00_0000UL + node << 16) + 36422);
        return end;
    }

    private void MakeStages(Saved saved = null)
    {
        StageOutput Output() => new() { Rows = new RowSet(), Events = new EventWriter(shards) };
        IEnumerable<int> all = Enumerable.Range(0, shards);
        _links = [.. all.Select(
            shard => new LinkCorrelator(settings, new EventWriter(shards), saved?.Links[shard] ?? new()))];
        _enbs = [.. all.Select(
            shard => new EnbAggregator(settings, Output(), shard == 0, saved?.Enbs[shard] ?? new()))];
        _neighbourhoods = [.. all.Select(
            shard => new NeighbourhoodAggregator(settings, Output(), saved?.Neighbourhoods[shard] ?? new()))];
    }

    private void Hand(Step step)
    {
        Array.ForEach(_links, links => links.AdvanceTo(step.Time));
        if (step.Kind is StepKind.Started or StepKind.Forgotten && _associations.Remove(step.Pair, out var old))
        {
            TellAll(old.Shard, (links, isOwn) => links.OnForgotten(old.Number, isOwn));
        }

        if (step.Kind is StepKind.Gap or StepKind.Crash)
        {
            TellAll(0, (links, isFirst) =>
                links.OnGap(step.GapEnd, GapReason.Restart, step.Kind == StepKind.Crash, isFirst, null));
        }
        else if (step.Kind == StepKind.Traced)
        {
            _links[0].OnTrace(step.Trace.Place.Writer, step.Trace.End);
            _links[0].OnTraced(step.Trace.Place, step.Pdu);
        }
        else if (step.Kind is StepKind.RrcUplink or StepKind.RrcDownlink)
        {
            _links[0].OnRrc(step.Trace.Place, step.Kind == StepKind.RrcUplink, step.Pdu);
        }
        else if (step.Kind != StepKind.Forgotten)
        {
            (int number, int shard) = AssociationOf(step);
            Hand(step, number, shard);
        }
    }

    private void Hand(Step step, int association, int shard)
    {
        switch (step.Kind)
        {
            case StepKind.Message:
                _links[ShardBehindGateway(step.Pdu) ?? shard].OnMessage(association, step.Side, step.Pdu);
                break;
            case StepKind.OneSided: break;
            case StepKind.TwoWay: TellAll(shard, (links, isOwn) => links.OnTwoWay(association, isOwn)); break;
            case StepKind.Started: _links[shard].OnStarted(association, step.Side); break;
            case StepKind.Retransmitted: _links[shard].OnRetransmitted(association, 1); break;
            case StepKind.Missed:
                TellAll(shard, (links, isOwn) => links.OnMissed(association, step.Side, 1, isOwn));
                break;
            default:
                bool aborted = step.Kind == StepKind.Aborted;
                TellAll(shard, (links, isOwn) => links.OnEnded(association, step.Side, aborted, isOwn));
                break;
        }
    }

    private (int Number, int Shard) AssociationOf(Step step)
    {
        if (!_associations.TryGetValue(step.Pair, out var association))
        {
            byte[] path = [.. EndOf(step.Pair.Item1), .. EndOf(step.Pair.Item2)];
            association = _associations[step.Pair] = (_associationCount++, ShardOf(Links.Link.IdOf(path)));
            _links[association.Shard].OnSeen(association.Number, path);
            if (step.Kind != StepKind.OneSided)
            {
                TellAll(association.Shard, (links, isOwn) => links.OnTwoWay(association.Number, isOwn));
            }
        }

        return association;
    }

    private int ShardOf(long link) => new EnbGroup(link).ShardOf(shards);

    private int? ShardBehindGateway(byte[] pdu) =>
        Wrapper.Is(pdu) && Wrapper.Read(pdu, _context, settings.Bindings, null) is { NamesLink: true } wrapper
            ? ShardOf(Links.Link.IdOf(wrapper.Source, wrapper.Target))
            : null;

    private void TellAll(int owner, Action<LinkCorrelator, bool> tell) =>
        Array.ForEach(_links, links => tell(links, links == _links[owner]));

    private void EndRound(long clock, bool isLast)
    {
        foreach (LinkCorrelator links in _links)
        {
            links.AdvanceTo(clock);
            if (isLast)
            {
                links.Finish(clock);
            }

            links.EndBatch();
        }

        Run(_enbs, [.. _links.Select(links => links.Events)], clock, isLast);
        Run(_neighbourhoods, [.. _enbs.Select(enbs => enbs.Output.Events)], clock, isLast);
        RowSet[] written = [.. _enbs.Concat<WindowedStage>(_neighbourhoods).Select(stage => stage.Output.Rows)];
        new RowMerger(Keep).Write(written);
        Array.ForEach(written, rows => rows.Clear());
    }

    private void Keep(RowBatch rows)
    {
        for (int i = 0; i < rows.Count; i++)
        {
            _rows[rows.Table].Add(rows[i]);
        }
    }

    private void Run(WindowedStage[] stages, EventWriter[] inputs, long clock, bool isLast)
    {
        for (int shard = 0; shard < shards; shard++)
        {
            var events = new EventMerger();
            Array.ForEach(inputs, input => events.Include(input.Batches[shard]));
            stages[shard].Run(events, clock, isLast);
        }

        Array.ForEach(inputs, input => input.Clear());
    }

    private void SaveAndRestore()
    {
        using var stored = new MemoryStream();
        StateFormat.Write(stored, new Saved(
            Array.ConvertAll(_links, stage => stage.State),
            Array.ConvertAll(_enbs, stage => stage.State), Array.ConvertAll(_neighbourhoods, stage => stage.State)));
        stored.Position = 0;
        Saved saved = StateFormat.Read<Saved>(stored);
        Array.ForEach([.. _links, .. _enbs, .. _neighbourhoods], (IDisposable stage) => stage.Dispose());
        MakeStages(saved);
    }
}

[PolyType.GenerateShape]
internal sealed partial record Saved(
    Links.LinkStageState[] Links, EnbAggregatorState[] Enbs, NeighbourhoodState[] Neighbourhoods);
