using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

internal readonly record struct EnbPair(NodeId Source, NodeId Target);

/// <summary>When one eNB last handed over to another, and its <see cref="Measure.Activity"/> in the period.</summary>
internal record struct EnbPairTraffic(long Time, int Activity);

/// <summary>Tells each cell how busy it was in a period, and each eNB how busy its neighbours were elsewhere.</summary>
internal sealed class TrafficObserver(StageContext stage, ObserverState state, Observer observer)
{
    private readonly FlatMap<EnbPair, EnbPairTraffic> _pairs = stage.Memory.Track(state.EnbPairs);
    private readonly FlatMap<NodeId, int> _outgoing = stage.Memory.Track(new FlatMap<NodeId, int>());

    /// <param name="window">The period's last.</param>
    /// <param name="interfered">The eNBs whose neighbours the rule of interference needs to know.</param>
    public void Close(in Window window, HashSet<NodeId> interfered)
    {
        foreach (ref var entry in observer.Sums)
        {
            if (entry.Key.Signal == (long)Signal.Handovers && entry.Value[Measure.Seen] > 0)
            {
                Add(window, entry.Key.Subject, entry.Value);
            }
        }

        foreach (ref var entry in _pairs)
        {
            (NodeId source, NodeId target) = entry.Key;
            if (window.End - entry.Value.Time >= AttemptObserver.CarriedFor)
            {
                _pairs.Remove(entry.Key);
                continue;
            }

            if (_outgoing.Find(source) is >= 0 and var active)
            {
                observer.Count(Signal.Traffic, Subject.Of(target))[Measure.Activity] +=
                    _outgoing[active].Value - entry.Value.Activity;
            }

            if (interfered.Contains(source))
            {
                var pair = new Subject(Scope.Link, source.Code, target.Code);
                observer.Send(window.LastInstant, pair.Hash, new() { Signal = Signal.Neighbours, Subject = pair });
            }

            entry.Value.Activity = 0;
        }

        _outgoing.Clear();
    }

    private void Add(in Window window, Subject relation, in ObservationEvent sums)
    {
        // A period with a gap shows who is alive, but not what is usual.
        int traffic = state.IsPartial ? 0 : sums[Measure.Traffic];
        int activity = (int)Math.Min(traffic, stage.Settings.ReviewPeriod / AnalysisSettings.Minute);
        foreach (CellId cell in (ReadOnlySpan<CellId>)[relation.Cell, relation.OtherCell])
        {
            if (!cell.IsNone)
            {
                ref ObservationEvent own = ref observer.Count(Signal.Traffic, Subject.Of(cell));
                own[Measure.Seen] += sums[Measure.Seen];
                own[Measure.Traffic] += traffic;
                own[Measure.Activity] += activity;
            }
        }

        var pair = new EnbPair(stage.Names.NodeOf(relation.Cell), stage.Names.NodeOf(relation.OtherCell));
        if (activity > 0 && !pair.Source.IsNone
            && stage.Memory.TryEnter(_pairs, pair, Origin.Findings, Counter.TrendLimit, out int entry))
        {
            _pairs[entry].Value = new EnbPairTraffic(window.End, _pairs[entry].Value.Activity + activity);
            _outgoing.GetOrAdd(pair.Source) += activity;
        }
    }
}
