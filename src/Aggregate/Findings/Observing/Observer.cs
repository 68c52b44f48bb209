using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>Sums observations for a review period, and sends each to the shard whose rules judge its subject.</summary>
internal sealed class Observer(StageContext stage, ObserverState state)
{
    /// <summary>The order of an event that a rule must have after all others of the period.</summary>
    public const long Last = long.MaxValue;

    private readonly FlatMap<ObservationKey, ObservationEvent> _sums = stage.Memory.Track(state.Sums);
    private ObservationEvent _refused;

    public FlatMap<ObservationKey, ObservationEvent> Sums => _sums;

    /// <summary>The period's observation of a subject, to add to.</summary>
    public ref ObservationEvent Count(Signal signal, Subject subject, Origin origin)
    {
        if (!TryEnter(_sums, new(subject, (long)signal), origin, out int entry))
        {
            return ref _refused;
        }

        _sums[entry].Value.IsAnswered |= !origin.IsUnanswered;
        return ref _sums[entry].Value;
    }

    /// <summary>Finds or adds an entry for the sake of findings.</summary>
    public bool TryEnter<TKey, TValue>(FlatMap<TKey, TValue> table, in TKey key, Origin origin, out int entry)
        where TKey : unmanaged
        where TValue : unmanaged
    {
        state.IsActive = true;
        return stage.Memory.TryEnter(table, key, origin, Counter.TrendLimit, out entry);
    }

    /// <summary>When memory is short, no state may follow from what only unanswered links told.</summary>
    public bool Keeps(bool isAnswered) =>
        isAnswered || stage.Memory.Admits(new Origin(0, IsUnanswered: true), Counter.TrendLimit);

    /// <summary>Sends one as it is. Those of one instant reach the rules in the order given.</summary>
    public void Send(long time, long order, in ObservationEvent observation)
    {
        // These rules look beyond one eNB for a root, so one shard judges all their subjects.
        bool isCentral = observation.Signal
            is Signal.Additions or Signal.Sessions or Signal.Link or Signal.Neighbours or Signal.Coverage;
        state.IsActive = true;
        stage.Output.Events.Send(isCentral ? default : observation.Subject.Group, time, order, observation);
    }

    /// <summary>Ends the period.</summary>
    /// <param name="window">Its last.</param>
    /// <param name="looks">The subjects that were looked at besides those here.</param>
    public void Flush(in Window window, int looks)
    {
        foreach (ref var entry in _sums)
        {
            if (Keeps(entry.Value.IsAnswered))
            {
                (entry.Value.Subject, entry.Value.Signal) = (entry.Key.Subject, (Signal)entry.Key.Signal);
                Send(window.LastInstant, entry.Key.Subject.Hash, entry.Value);

                // Several shards may each send a part of a link's, so their number depends on the shards.
                looks += entry.Value.Signal == Signal.Link ? 0 : 1;
            }
        }

        // It comes before all others of its instant, since it moves the rules' clock.
        stage.Output.Events.Broadcast(
            window.LastInstant, -1, new ObservationEvent { Signal = Signal.Census, [Measure.Total] = looks });
        _sums.Clear();
        state.IsActive = false;
    }
}
