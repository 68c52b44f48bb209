using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>What findings need of a relation's handovers and failures in a review period.</summary>
internal struct RelationObservation
{
    public Tallies Tallies;

    /// <inheritdoc cref="TrafficEvent.Handovers"/>
    public int Traffic;

    /// <summary>The <see cref="ObservationEvent.Detail"/>.</summary>
    public int Detail;

    /// <summary>A link that has been answered added to it.</summary>
    public bool IsAnswered;

    /// <summary>The link of its last handover or failure.</summary>
    public long Link;

    public readonly bool IsEmpty => Tallies[Measure.Seen] == 0
        && (Tallies[Measure.TooLate] | Tallies[Measure.TooEarly] | Tallies[Measure.WrongCell]) == 0;

    public void Note(Origin origin) => (IsAnswered, Link) = (IsAnswered || !origin.IsUnanswered, origin.Link);

    /// <summary>Moves another's counts here.</summary>
    public void Take(ref RelationObservation other)
    {
        Tallies.Reason = Tallies.Lead > other.Tallies.Lead ? Tallies.Reason : other.Tallies.Reason;
        for (var measure = Measure.Total; measure <= Measure.Seen; measure++)
        {
            Tallies[measure] += other.Tallies[measure];
        }

        (Traffic, Detail) = (Traffic + other.Traffic, Math.Max(Detail, other.Detail));
        IsAnswered |= other.IsAnswered;
        other = default;
    }
}

/// <summary>Sends what was observed of each relation at the end of a review period.</summary>
internal sealed class RelationObserver(
    StageContext stage, ObserverState state, Observer observer, RelationTable relations)
{
    /// <summary>How long a relation counts as used, and how often that is told again.</summary>
    public const long CarriedFor = 7 * AnalysisSettings.Day, CarriedRenewal = AnalysisSettings.Day;

    /// <summary>What a review makes of a relation whose cells are new too: its events, and their state.</summary>
    private const long ReviewBytes = 1000;

    private readonly FlatMap<Relation, long> _carried = stage.Memory.Track(state.Carried);

    /// <summary>Leaves each relation one observation, and none of those that there is no room to judge.</summary>
    public void Settle()
    {
        // All shards review at once, so each looks at its own part of the budget and not at what is left of it.
        if (relations.Entries.Count * ReviewBytes > stage.Settings.Memory.StateBytes / 8)
        {
            foreach (ref var entry in relations.Entries)
            {
                stage.Memory.Charge(entry.Value.Observed.Link);
            }
        }

        int kept = 0;
        RelationObservation none = default;
        ref RelationObservation first = ref none;
        Relation last = default;
        foreach (ref var entry in relations.BySource)
        {
            ref RelationObservation observed = ref entry.Value.Observed;
            if (observed.IsEmpty || !observer.Keeps(observed.IsAnswered))
            {
                observed = default;
            }
            else if (stage.Memory.IsOverQuota(observed.Link))
            {
                stage.Memory.Counters[Counter.TrendLimit]++;
                observed = default;
            }
            else if (entry.Key.Relation == last && !last.Source.IsNone)
            {
                first.Take(ref observed);
            }
            else
            {
                first = ref observed;
                (last, kept) = (entry.Key.Relation, kept + 1);
            }
        }

        // Their events would take nearly as much room again.
        if (kept > MemoryGuard.LinkQuota && stage.Memory.Account.Measure() == MemoryPressure.Full)
        {
            stage.Memory.Counters[Counter.TrendLimit] += kept;
            foreach (ref var entry in relations.Entries)
            {
                entry.Value.Observed = default;
            }
        }
    }

    /// <summary>Gives the number of relations.</summary>
    public int Send(in Window window, CellRegistry cells)
    {
        int count = 0;
        foreach (ref var entry in relations.ByTarget)
        {
            if (!entry.Value.Observed.IsEmpty && !entry.Key.Relation.Source.IsNone)
            {
                Send(window, entry.Key.Relation, entry.Value.Observed, cells);
                count++;
            }
        }

        foreach (ref var entry in _carried)
        {
            if (window.End - entry.Value >= CarriedFor)
            {
                _carried.Remove(entry.Key);
            }
            else if (entry.Value == window.End || HasChanged(entry.Key.Source))
            {
                TellIfUnlisted(window, entry.Key, cells);
            }
        }

        return count;
    }

    /// <summary>By target, so that the rules meet the relations of one root together. Its lowest bit is free.</summary>
    private static long OrderOf(CellId source, CellId target)
    {
        const long Eci = (1L << CellId.EciBits) - 1;
        long rest = Hashing.Mix(source.Code & ~Eci, target.Code >> CellId.EciBits) & 0x7E;
        return ((((target.Code & Eci) << CellId.EciBits) | (source.Code & Eci)) << 7) | rest;
    }

    private static bool IsUnlisted(Relation relation, CellRegistry cells) =>
        cells.Find(relation.Source) is { HasEutraNeighbours: true } source && !source.Lists(relation.Target);

    private bool HasChanged(CellId cell) =>
        state.ChangedCells.Find(cell) is >= 0 and var entry && state.ChangedCells[entry].Value;

    private void TellIfUnlisted(in Window window, Relation relation, CellRegistry cells)
    {
        if (IsUnlisted(relation, cells))
        {
            stage.Output.Events.Send(relation.Source.Group, window.LastInstant, 0,
                new ListingEvent(relation.Source, relation.Target, Listing.HandsOver, Holds: true));
        }
    }

    private void Send(in Window window, Relation relation, in RelationObservation observed, CellRegistry cells)
    {
        (CellId source, CellId target) = relation;
        var sums = new ObservationEvent
        {
            Signal = Signal.Handovers,
            Subject = Subject.Of(relation),
            Tallies = observed.Tallies,
            Detail = observed.Detail,
        };
        long age = _carried.Find(relation) is >= 0 and var known ? window.End - _carried[known].Value : long.MaxValue;
        if (sums[Measure.Seen] > 0 && age >= CarriedRenewal
            && stage.Memory.TryEnter(_carried, relation, Origin.Derived, Counter.TrendLimit, out int entry))
        {
            _carried[entry].Value = window.End;
        }
        else if (sums[Measure.Seen] == 0 && age >= CarriedFor && IsUnlisted(relation, cells))
        {
            (sums[Measure.Unlisted], sums[Measure.TooLate]) = (sums[Measure.TooLate], 0);
        }

        observer.Send(window.LastInstant, OrderOf(source, target), sums);

        // The other direction's own observation goes to the pair's shard already.
        if (source.Code < target.Code && sums[Measure.Total] > 0)
        {
            observer.Send(window.LastInstant, OrderOf(source, target) | 1,
                sums with { Signal = Signal.PairHandovers, Subject = Subject.Pair(source, target) });
        }
    }
}
