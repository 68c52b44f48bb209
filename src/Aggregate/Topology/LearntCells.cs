using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

internal sealed class LearntCellsState
{
    /// <summary>When what is old is next forgotten.</summary>
    public long NextSweep = long.MinValue;

    public Dictionary<CellId, LearntCell> Cells { get; init; } = [];
}

/// <summary>
/// The PCIs, carriers and neighbours of a shard's cells as their handovers show them, for the captures that begin long
/// after the set-ups. No message says that such a cell is gone, so what has not been seen for a week is forgotten.
/// </summary>
internal sealed class LearntCells
{
    /// <summary>Two cells that are seen with one PCI within this time are taken to have it at once.</summary>
    public const long Together = 15 * AnalysisSettings.Minute;

    private const long Hour = AnalysisSettings.Hour, Day = AnalysisSettings.Day, Memory = 7 * Day;

    /// <summary>As many as a neighbour list may have (9.1.2.3), which bounds each search.</summary>
    private const int MostTargets = 512;

    /// <summary>A cell's object and its entries in both dictionaries.</summary>
    private const int CellBytes = 160;

    private readonly StageContext _stage;
    private readonly LearntCellsState _state;
    private readonly Dictionary<EnbGroup, List<LearntCell>> _byGroup = [];
    private long _targets;

    public LearntCells(StageContext stage, LearntCellsState state)
    {
        (_stage, _state) = (stage, state);
        Reindex();
        stage.Memory.Account.Track(
            () => ((long)state.Cells.Count * CellBytes) + (_targets * Unsafe.SizeOf<HandoverTarget>()));
    }

    /// <summary>Called when a cell's PCI or carrier, or that of one of its targets, is new or is seen again.</summary>
    public required Action<CellId> Changed { get; init; }

    /// <summary>Called when a cell, or one of its targets, is forgotten.</summary>
    public required Action<CellId> Forgot { get; init; }

    /// <summary>Called with the time and the link when a relation's settings are new, and once a day.</summary>
    public required Action<A3Event, long, long> Voted { get; init; }

    public LearntCell? Find(CellId cell) => _state.Cells.Count == 0 ? null : _state.Cells.GetValueOrDefault(cell);

    public ReadOnlySpan<LearntCell> In(EnbGroup group) => CollectionsMarshal.AsSpan(_byGroup.GetValueOrDefault(group));

    /// <summary>Call it before each use. Only the day decides what goes, so that all shards agree.</summary>
    public void AdvanceTo(long time)
    {
        if (time >= _state.NextSweep)
        {
            Sweep(AnalysisSettings.Floor(time, Day));
        }
    }

    public void HandleHandover(in Event ended)
    {
        ref readonly HandoverEvent handover = ref ended.Body<HandoverEvent>();
        (RadioCell source, RadioCell target) = (handover.Request.SourceRadio, handover.Ack.TargetRadio);
        if ((source.HasEarfcn || source.HasPci || target.HasPci) && Enter(handover.Attempt.Source, ended) is { } cell)
        {
            // Only the UE's history names the source, and some eNBs get that wrong. A command is sure of its cell.
            Learn(cell, cell.CommandTime > ended.Time - Hour ? cell.Radio.Or(source) : source);
            if (target.HasPci)
            {
                AddTarget(cell, handover.Request.Target, target, handover.Ack.A3, ended);
            }
        }
    }

    public void HandleRadio(in Event told)
    {
        ref readonly CellRadioEvent target = ref told.Body<CellRadioEvent>();
        if (Enter(target.Cell, told) is { } cell)
        {
            cell.CommandTime = told.Time;
            Learn(cell, target.Radio);
        }
    }

    public void HandleTracedHandover(in Event traced)
    {
        ref readonly TracedHandoverEvent handover = ref traced.Body<TracedHandoverEvent>();
        if (Enter(handover.Cell, traced) is { } cell)
        {
            AddTarget(cell, default, new RadioCell { Pci = handover.Pci, HasPci = true }, default, traced);
        }
    }

    private LearntCell? Enter(CellId id, in Event told)
    {
        if (!_state.Cells.TryGetValue(id, out LearntCell? cell))
        {
            if (id.IsNone || !_stage.Memory.Admits(told.Origin, Counter.CellLimit))
            {
                return null;
            }

            Index(_state.Cells[id] = cell = new LearntCell { Id = id });
        }

        cell.LastTime = told.Time;
        return cell;
    }

    private void Learn(LearntCell cell, RadioCell told)
    {
        if (told.Or(cell.Radio) is var radio && radio != cell.Radio)
        {
            (cell.Radio, cell.FirstTime) = (radio, cell.LastTime);
            Changed(cell.Id);
        }
    }

    private void AddTarget(LearntCell cell, CellId id, RadioCell radio, A3Setting a3, in Event told)
    {
        int at = cell.IndexOf(id, radio);
        if (at < 0)
        {
            at = cell.Targets.Length;
            _stage.Memory.Counters[Counter.NeighbourLimit] += at == MostTargets ? 1 : 0;
            if (at == MostTargets || !_stage.Memory.Admits(told.Origin, Counter.NeighbourLimit))
            {
                return;
            }

            cell.Targets = [.. cell.Targets, new HandoverTarget { Cell = id }];
            _targets++;
        }

        ref HandoverTarget target = ref cell.Targets[at];
        radio = radio.Or(target.Radio);
        if (radio != target.Radio || told.Time / Together != target.LastTime / Together)
        {
            (target.Radio, target.FirstTime) = (radio, radio == target.Radio ? target.FirstTime : told.Time);
            Changed(cell.Id);
        }

        if ((a3.IsKnown && target.Vote(a3)) || (target.A3.IsKnown && told.Time / Day != target.LastTime / Day))
        {
            bool isComparable = target is { IsSettled: true, A3.HasCellOffset: true }
                && radio.Earfcn == cell.Radio.KnownEarfcn;
            Voted(new A3Event(new(cell.Id, id), target.A3, isComparable, IsJudgedHere: false), told.Time, told.Link);
        }

        target.LastTime = told.Time;
    }

    private void Sweep(long today)
    {
        _state.NextSweep = today + Day;
        foreach (LearntCell cell in _state.Cells.Values)
        {
            int known = cell.Targets.Length;
            cell.Targets = Array.FindAll(cell.Targets, target => target.LastTime >= today - Memory);
            if ((cell.LastTime < today - Memory && _state.Cells.Remove(cell.Id)) || cell.Targets.Length < known)
            {
                Forgot(cell.Id);
            }
        }

        Reindex();
    }

    private void Reindex()
    {
        _byGroup.Clear();
        _targets = 0;
        foreach (LearntCell cell in _state.Cells.Values)
        {
            Index(cell);
            _targets += cell.Targets.Length;
        }
    }

    private void Index(LearntCell cell) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_byGroup, cell.Id.Group, out _) ??= []).Add(cell);
}
