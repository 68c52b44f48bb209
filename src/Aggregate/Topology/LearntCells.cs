using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>A cell and its target's code; the complement of the PCI where that is all that is known of it.</summary>
internal readonly record struct TargetKey(CellId Source, long Target);

internal sealed class LearntCellsState
{
    /// <summary>When what is old is next forgotten.</summary>
    public long NextSweep = long.MinValue;

    public FlatMap<CellId, LearntCell> Cells { get; init; } = new();

    public FlatMap<TargetKey, HandoverTarget> Targets { get; init; } = new();

    /// <summary>The number of each group's newest cell.</summary>
    public FlatMap<EnbGroup, int> FirstOfGroup { get; init; } = new();
}

/// <summary>
/// The PCIs, carriers and neighbours of a shard's cells as their handovers show them, for the captures that begin long
/// after the set-ups. No message says that such a cell is gone, so what has not been seen for a week is forgotten.
/// </summary>
internal sealed class LearntCells(StageContext stage, LearntCellsState state)
{
    /// <summary>Two cells that are seen with one PCI within this time are taken to have it at once.</summary>
    public const long Together = 15 * AnalysisSettings.Minute;

    private const long Hour = AnalysisSettings.Hour, Day = AnalysisSettings.Day, Memory = 7 * Day;

    /// <summary>As many as a neighbour list may have (9.1.2.3), which bounds each search.</summary>
    private const int MostTargets = 512;

    private const int None = -1;

    private readonly FlatMap<CellId, LearntCell> _cells = stage.Memory.Track(state.Cells);
    private readonly FlatMap<TargetKey, HandoverTarget> _targets = stage.Memory.Track(state.Targets);
    private readonly FlatMap<EnbGroup, int> _firstOfGroup = stage.Memory.Track(state.FirstOfGroup);
    private readonly List<CellId> _ofGroup = [];
    private readonly List<HandoverTarget> _ofCell = [];

    /// <summary>Called when a cell's PCI or carrier, or that of one of its targets, is new or is seen again.</summary>
    public required Action<CellId> Changed { get; init; }

    /// <summary>Called when a cell, or one of its targets, is forgotten.</summary>
    public required Action<CellId> Forgot { get; init; }

    /// <summary>Called with the time and the link when a relation's settings are new, and once a day.</summary>
    public required Action<A3Event, long, long> Voted { get; init; }

    public LearntCell? Find(CellId cell) => _cells.Find(cell) is >= 0 and var number ? _cells[number].Value : null;

    public HandoverTarget? Find(CellId cell, CellId target) =>
        _targets.Find(new(cell, target.Code)) is >= 0 and var number ? _targets[number].Value : null;

    /// <summary>They are valid until the next call.</summary>
    public ReadOnlySpan<CellId> In(EnbGroup group)
    {
        _ofGroup.Clear();
        for (int next = FirstOf(group); next != None; next = _cells[next].Value.Next)
        {
            _ofGroup.Add(_cells[next].Key);
        }

        return CollectionsMarshal.AsSpan(_ofGroup);
    }

    /// <summary>They are valid until the next call.</summary>
    public ReadOnlySpan<HandoverTarget> TargetsOf(CellId cell)
    {
        _ofCell.Clear();
        for (int next = Find(cell)?.FirstTarget ?? None; next != None; next = _targets[next].Value.Next)
        {
            _ofCell.Add(_targets[next].Value);
        }

        return CollectionsMarshal.AsSpan(_ofCell);
    }

    public void ExpectHandover(in Event ended, Lookahead step)
    {
        ref readonly HandoverEvent handover = ref ended.Body<HandoverEvent>();
        if (handover.Ack.TargetRadio.HasPci)
        {
            _cells.Expect(handover.Attempt.Source, step);
            _targets.Expect(new(handover.Attempt.Source, handover.Request.Target.Code), step);
        }
    }

    public void ExpectRadio(in Event told, Lookahead step) => _cells.Expect(told.Body<CellRadioEvent>().Cell, step);

    /// <summary>Call it before each use. Only the day decides what goes, so that all shards agree.</summary>
    public void AdvanceTo(long time)
    {
        if (time >= state.NextSweep)
        {
            Sweep(AnalysisSettings.Floor(time, Day));
        }
    }

    public void HandleHandover(in Event ended)
    {
        ref readonly HandoverEvent handover = ref ended.Body<HandoverEvent>();
        (RadioCell source, RadioCell target) = (handover.Request.SourceRadio, handover.Ack.TargetRadio);
        if ((source.HasEarfcn || source.HasPci || target.HasPci)
            && Enter(handover.Attempt.Source, ended) is not None and var number)
        {
            // Only the UE's history names the source, and some eNBs get that wrong. A command is sure of its cell.
            ref LearntCell cell = ref _cells[number].Value;
            Learn(number, cell.CommandTime > ended.Time - Hour ? cell.Radio.Or(source) : source);
            if (target.HasPci)
            {
                AddTarget(number, handover.Request.Target, target, handover.Ack.A3, ended);
            }
        }
    }

    public void HandleRadio(in Event told)
    {
        ref readonly CellRadioEvent target = ref told.Body<CellRadioEvent>();
        if (Enter(target.Cell, told) is not None and var number)
        {
            _cells[number].Value.CommandTime = told.Time;
            Learn(number, target.Radio);
        }
    }

    public void HandleTracedHandover(in Event traced)
    {
        ref readonly TracedHandoverEvent handover = ref traced.Body<TracedHandoverEvent>();
        if (Enter(handover.Cell, traced) is not None and var number)
        {
            AddTarget(number, default, new RadioCell { Pci = handover.Pci, HasPci = true }, default, traced);
        }
    }

    private int FirstOf(EnbGroup group) =>
        _firstOfGroup.Find(group) is >= 0 and var at ? _firstOfGroup[at].Value : None;

    private int Enter(CellId id, in Event told)
    {
        int number = _cells.Find(id);
        if (number == None)
        {
            if (id.IsNone || !stage.Memory.Admits(_cells, told.Origin, Counter.CellLimit))
            {
                return None;
            }

            _cells[number = _cells.Add(id)].Value.CommandTime = long.MinValue;
            ChainCell(number);
        }

        _cells[number].Value.LastTime = told.Time;
        return number;
    }

    private void Learn(int number, RadioCell told)
    {
        ref LearntCell cell = ref _cells[number].Value;
        if (told.Or(cell.Radio) is var radio && radio != cell.Radio)
        {
            (cell.Radio, cell.FirstTime) = (radio, cell.LastTime);
            Changed(_cells[number].Key);
        }
    }

    private void AddTarget(int number, CellId id, RadioCell radio, A3Setting a3, in Event told)
    {
        ref LearntCell cell = ref _cells[number].Value;
        var key = new TargetKey(_cells[number].Key, id.IsNone ? ~(long)radio.Pci : id.Code);
        int at = _targets.Find(key);
        if (at == None)
        {
            stage.Memory.Counters[Counter.NeighbourLimit] += cell.TargetCount == MostTargets ? 1 : 0;
            if (cell.TargetCount == MostTargets || !stage.Memory.Admits(_targets, told.Origin, Counter.NeighbourLimit))
            {
                return;
            }

            _targets[at = _targets.Add(key)].Value.Cell = id;
            ChainTarget(ref cell, at);
        }

        ref HandoverTarget target = ref _targets[at].Value;
        radio = radio.Or(target.Radio);
        if (radio != target.Radio || told.Time / Together != target.LastTime / Together)
        {
            (target.Radio, target.FirstTime) = (radio, radio == target.Radio ? target.FirstTime : told.Time);
            Changed(key.Source);
        }

        if ((a3.IsKnown && target.Vote(a3)) || (target.A3.IsKnown && told.Time / Day != target.LastTime / Day))
        {
            bool isComparable =
                target is { IsSettled: true, A3.HasCellOffset: true } && radio.Earfcn == cell.Radio.KnownEarfcn;
            Voted(new A3Event(new(key.Source, id), target.A3, isComparable, IsJudgedHere: false), told.Time, told.Link);
        }

        target.LastTime = told.Time;
    }

    /// <summary>Forgets what is old, and chains the rest anew. No target was seen later than its source.</summary>
    private void Sweep(long today)
    {
        state.NextSweep = today + Day;
        _firstOfGroup.Clear();
        for (var cells = _cells.GetEnumerator(); cells.MoveNext();)
        {
            if (cells.Current.Value.LastTime < today - Memory)
            {
                Forgot(cells.Current.Key);
                _cells.Remove(cells.Current.Key);
            }
            else
            {
                ChainCell(cells.Number);
            }
        }

        for (var targets = _targets.GetEnumerator(); targets.MoveNext();)
        {
            if (targets.Current.Value.LastTime < today - Memory)
            {
                Forgot(targets.Current.Key.Source);
                _targets.Remove(targets.Current.Key);
            }
            else
            {
                ChainTarget(ref _cells[_cells.Find(targets.Current.Key.Source)].Value, targets.Number);
            }
        }
    }

    /// <summary>It begins without targets.</summary>
    private void ChainCell(int number)
    {
        ref var entry = ref _cells[number];
        (entry.Value.Next, entry.Value.FirstTarget, entry.Value.TargetCount) = (FirstOf(entry.Key.Group), None, 0);
        _firstOfGroup.GetOrAdd(entry.Key.Group) = number;
    }

    private void ChainTarget(ref LearntCell cell, int number)
    {
        (_targets[number].Value.Next, cell.FirstTarget) = (cell.FirstTarget, number);
        cell.TargetCount++;
    }
}
