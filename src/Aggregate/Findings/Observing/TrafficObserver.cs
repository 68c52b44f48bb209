using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

internal readonly record struct EnbPair(NodeId Source, NodeId Target);

/// <summary>When one eNB last handed over to another, and its activity in the period.</summary>
internal record struct EnbPairTraffic(long Time, int Activity);

/// <summary>Tells each cell how busy it was in a period, and each eNB how busy its neighbours were elsewhere.</summary>
internal sealed class TrafficObserver(
    StageContext stage, ObserverState state, Observer observer, RelationTable relations)
{
    private readonly FlatMap<EnbPair, EnbPairTraffic> _pairs = stage.Memory.Track(state.EnbPairs);
    private readonly FlatMap<NodeId, int> _outgoing = stage.Memory.Track(new FlatMap<NodeId, int>());
    private readonly FlatMap<NodeId, int> _elsewhere = stage.Memory.Track(new FlatMap<NodeId, int>());

    /// <param name="window">The period's last.</param>
    /// <param name="interfered">The eNBs whose neighbours the rule of interference needs to know.</param>
    public void Close(in Window window, HashSet<NodeId> interfered)
    {
        SendCells(window, isOutgoing: true);
        SendCells(window, isOutgoing: false);
        foreach (ref var entry in _pairs)
        {
            (NodeId source, NodeId target) = entry.Key;
            if (window.End - entry.Value.Time >= RelationObserver.CarriedFor)
            {
                _pairs.Remove(entry.Key);
                continue;
            }

            if (_outgoing.Find(source) is >= 0 and var active)
            {
                _elsewhere.GetOrAdd(target) += _outgoing[active].Value - entry.Value.Activity;
            }

            if (interfered.Contains(source))
            {
                var pair = new Subject(Scope.Link, source.Code, target.Code);
                observer.Send(window.LastInstant, Observer.Last, new() { Signal = Signal.Neighbours, Subject = pair });
            }

            entry.Value.Activity = 0;
        }

        foreach (ref var entry in _elsewhere)
        {
            var sum = new TrafficEvent { Enb = entry.Key, Activity = entry.Value };
            stage.Output.Events.Send(entry.Key.Group, window.LastInstant, Observer.Last, sum);
        }

        _outgoing.Clear();
        _elsewhere.Clear();
    }

    private void SendCells(in Window window, bool isOutgoing)
    {
        TrafficEvent sum = default;
        foreach (ref var entry in isOutgoing ? relations.BySource : relations.ByTarget)
        {
            (Relation relation, int seen) = (entry.Key.Relation, entry.Value.Observed.Tallies[Measure.Seen]);
            if ((isOutgoing ? relation.Source : relation.Target) is var cell && cell != sum.Cell)
            {
                Send(window, sum);
                sum = new TrafficEvent { Cell = cell };
            }

            // A period with a gap shows who is alive, but not what is usual.
            int traffic = state.IsPartial ? 0 : entry.Value.Observed.Traffic;
            int activity = (int)Math.Min(traffic, stage.Settings.ReviewPeriod / AnalysisSettings.Minute);
            sum = new TrafficEvent(cell, default, sum.Seen + seen, sum.Handovers + traffic, sum.Activity + activity);
            if (isOutgoing && activity > 0 && !cell.IsNone)
            {
                AddPair(window, relation, activity);
            }
        }

        Send(window, sum);
    }

    private void Send(in Window window, in TrafficEvent sum)
    {
        if (sum.Seen > 0 && !sum.Cell.IsNone)
        {
            stage.Output.Events.Send(sum.Cell.Group, window.LastInstant, 0, sum);
        }
    }

    private void AddPair(in Window window, Relation relation, int activity)
    {
        var pair = new EnbPair(stage.Names.NodeOf(relation.Source), stage.Names.NodeOf(relation.Target));
        if (stage.Memory.TryEnter(_pairs, pair, Origin.Derived, Counter.TrendLimit, out int entry))
        {
            _pairs[entry].Value = new EnbPairTraffic(window.End, _pairs[entry].Value.Activity + activity);
            _outgoing.GetOrAdd(pair.Source) += activity;
        }
    }
}
