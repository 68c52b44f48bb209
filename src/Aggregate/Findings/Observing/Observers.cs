using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>The eNB stage's part of findings: it turns events into observations, and judges nothing.</summary>
internal sealed class Observers
{
    private readonly StageContext _stage;
    private readonly ObserverState _state;
    private readonly RelationObserver _relations;
    private readonly TrafficObserver _traffic;
    private readonly PciObserver _pcis;

    public Observers(StageContext stage, ObserverState state, RelationTable relations)
    {
        (_stage, _state) = (stage, state);
        Observer = new Observer(stage, state);
        Attempts = new AttemptObserver(stage, state, Observer, relations);
        Interference = new InterferenceObserver(stage, state);
        _relations = new RelationObserver(stage, state, Observer, relations);
        _traffic = new TrafficObserver(stage, state, Observer, relations);
        _pcis = new PciObserver(stage, state);
        stage.Memory.Track(state.ChangedCells);
    }

    public Observer Observer { get; }

    public AttemptObserver Attempts { get; }

    public InterferenceObserver Interference { get; }

    public bool IsActive => _state.IsActive;

    /// <summary>A cell or its neighbour list has changed.</summary>
    public void Changed(CellId cell) => _state.ChangedCells.GetOrAdd(cell) = _state.IsActive = true;

    /// <summary>What handovers show of a cell's PCI, or of those of its targets, has changed.</summary>
    public void Learnt(CellId cell)
    {
        _state.ChangedCells.GetOrAdd(cell);
        _state.IsActive = true;
    }

    public void Forgot(CellId cell)
    {
        if (_state.Clashes.ContainsKey(cell))
        {
            Learnt(cell);
        }
    }

    /// <summary>Whether a clash may end by being forgotten, which must happen at the same time in any shard.</summary>
    public bool AwaitsForgetting(LearntCells learnt) => _state.Clashes.Keys.Any(cell => learnt.Find(cell) is not null);

    public void AddA3(A3Event told, long time, long link)
    {
        (CellId source, CellId target) = told.Relation;
        _stage.Output.Events.Send(source.Group, time, link, told with { IsJudgedHere = source.Code < target.Code });
        _stage.Output.Events.Send(target.Group, time, link, told with { IsJudgedHere = target.Code < source.Code });
    }

    public void AddLinkChange(in Event changed)
    {
        ref readonly LinkChangeEvent change = ref changed.Body<LinkChangeEvent>();
        LinkMishap mishap = change.Change switch
        {
            LinkEventKind.AssociationAborted or LinkEventKind.AssociationShutDown => LinkMishap.Down,
            LinkEventKind.SetupSucceeded or LinkEventKind.Reset => LinkMishap.Restart,
            LinkEventKind.SetupFailed => LinkMishap.Refusal,
            _ => LinkMishap.None,
        };
        if (mishap != LinkMishap.None)
        {
            Subject link =
                Subject.Link(_stage.Names.NodeOf(change.Node), _stage.Names.NodeOf(change.Other), change.Route);
            Observer.Send(changed.Time, changed.Link, new()
            {
                Signal = Signal.Link,
                Subject = link,
                Detail = (long)mishap,
                Tallies = { Reason = new(change.Cause, default) },
            });
        }
    }

    /// <summary>Call after every other part of the stage has closed the window.</summary>
    public void Close(in Window window, CellRegistry cells, LearntCells learnt)
    {
        _state.IsPartial |= window.Partial;
        if (!window.IsReviewed)
        {
            return;
        }

        if (_state.IsActive)
        {
            foreach (ref var entry in _state.ChangedCells)
            {
                if (entry.Value)
                {
                    Review(window, cells.Find(entry.Key)!);
                }

                _pcis.Review(window, entry.Key, cells.Find(entry.Key), learnt);
            }

            _relations.Settle();
            int looks = _relations.Send(window, cells) + Interference.Count;
            _traffic.Close(window, Interference.Close(window));
            Observer.Flush(window, looks);
            _state.ChangedCells.Clear();
        }

        _state.IsPartial = false;
    }

    private void Review(in Window window, ServedCell cell)
    {
        bool isActive = cell.State == CellState.Active;
        if (!isActive || cell.WasOff)
        {
            Observer.Send(window.LastInstant, Observer.Last,
                new() { Signal = Signal.SwitchedOff, Subject = Subject.Of(cell.Id), Ends = isActive });
        }

        cell.WasOff = !isActive;
        if (!isActive)
        {
            Interference.End(cell.Id);
        }
    }
}
