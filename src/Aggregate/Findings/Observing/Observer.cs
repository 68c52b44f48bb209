using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>Sums observations for a review period, and sends each to the shard whose rules judge its subject.</summary>
internal sealed class Observer(StageContext stage, ObserverState state)
{
    private readonly FlatMap<ObservationKey, ObservationEvent> _sums = stage.Memory.Track(state.Sums);
    private ObservationEvent _refused;

    public FlatMap<ObservationKey, ObservationEvent> Sums => _sums;

    public void Expect(Signal signal, Subject subject, Lookahead step) =>
        _sums.Expect(new(subject, (long)signal), step);

    /// <summary>The period's observation of a subject, to add to.</summary>
    public ref ObservationEvent Count(Signal signal, Subject subject, Origin origin)
    {
        state.IsActive = true;
        Origin charged = origin.IsUnanswered ? origin : Origin.Findings;
        if (!stage.Memory.TryEnter(_sums, new(subject, (long)signal), charged, Counter.TrendLimit, out int entry))
        {
            // Traffic that was not counted is no sign of silence.
            state.IsPartial |= !origin.IsUnanswered;
            return ref _refused;
        }

        _sums[entry].Value.IsAnswered |= !origin.IsUnanswered;
        return ref _sums[entry].Value;
    }

    /// <summary>The same for one that follows from an observation which was admitted.</summary>
    public ref ObservationEvent Count(Signal signal, Subject subject)
    {
        state.IsActive = true;
        ref ObservationEvent sums = ref _sums.GetOrAdd(new(subject, (long)signal));
        sums.IsAnswered = true;
        return ref sums;
    }

    /// <summary>
    /// When memory is short, drops what only unanswered links told, so that no state follows from it. If too much is
    /// left, the period is not judged: its events would take as much room again.
    /// </summary>
    public void GiveWay()
    {
        foreach (ref var entry in _sums)
        {
            if (!entry.Value.IsAnswered && !stage.Memory.Admits(new Origin(0, IsUnanswered: true), Counter.TrendLimit))
            {
                _sums.Remove(entry.Key);
            }
        }

        if (_sums.Count > MemoryGuard.FindingsQuota && stage.Memory.Account.Measure() != MemoryPressure.None)
        {
            stage.Memory.Counters[Counter.TrendLimit] += _sums.Count;
            _sums.Clear();
        }
    }

    /// <summary>Sends one as it is. Those of one instant reach the rules in the order given.</summary>
    public void Send(long time, long order, in ObservationEvent observation)
    {
        // These rules look beyond one eNB for a root, so one shard judges all their subjects.
        bool isCentral = observation.Signal
            is Signal.Additions or Signal.Sessions or Signal.Link or Signal.Overload or Signal.Hii or Signal.Neighbours
            or Signal.Coverage;
        state.IsActive = true;
        stage.Output.Events.Send(isCentral ? default : observation.Subject.Group, time, order, observation);
    }

    /// <summary>Ends the period.</summary>
    public void Flush(in Window window)
    {
        var census = new ObservationEvent { Signal = Signal.Census };
        foreach (ref var entry in _sums)
        {
            (entry.Value.Subject, entry.Value.Signal) = (entry.Key.Subject, (Signal)entry.Key.Signal);
            Send(window.LastInstant, entry.Key.Subject.Hash, entry.Value);

            // Several shards may each send a part of the others, so their number depends on the shards.
            census[Measure.Total] += entry.Value.Signal is Signal.Traffic or Signal.Link ? 0 : 1;
        }

        stage.Output.Events.Broadcast(window.LastInstant, 0, census);
        _sums.Clear();
        state.IsActive = false;
    }
}
