using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>A UE in a cell: its C-RNTI, or its trace session.</summary>
internal readonly record struct UeInCell(CellId Cell, long Ue);

/// <summary>A subject, and the cell whose UEs speak against it; none for a cell's own coverage.</summary>
internal readonly record struct WatchKey(Subject Subject, CellId Hearer);

internal struct Watch
{
    /// <summary>The trials of the period so far.</summary>
    public int Bad, Total;

    /// <summary>The good trials since the last bad one, and its time.</summary>
    public int GoodSince;
    public long BadTime, Detail;
    public Signal Signal;
}

internal sealed class RadioObserverState
{
    /// <summary>How many UEs have heard each PCI strongly in the period.</summary>
    public FlatMap<OverlapKey, int> Strong { get; init; } = new();

    public FlatMap<WatchKey, Watch> Watched { get; init; } = new();

    public RecentState<UeInCell> Counted { get; init; } = new();

    public RecentState<UeInCell> Uncovered { get; init; } = new();
}

/// <summary>
/// Observes what UEs measure. Nearly all of it is as it should be, so a subject is watched only from a report against
/// it until many have passed without another.
/// </summary>
internal sealed class RadioObserver(StageContext stage, RadioObserverState state, Observer observer, PciDirectory pcis)
{
    /// <summary>A UE at a cell's edge reports several times a second, and counts once in this time.</summary>
    private const long UeHold = 10 * AnalysisSettings.Minute;
    private const long LongestWatch = 7 * AnalysisSettings.Day;
    private const int GoodToEnd = 500;

    private readonly FlatMap<OverlapKey, int> _strong = stage.Memory.Track(state.Strong);
    private readonly FlatMap<WatchKey, Watch> _watched = stage.Memory.Track(state.Watched);
    private readonly Recent<UeInCell> _counted = new(UeHold, stage.Memory, Counter.TrendLimit, state.Counted);
    private readonly Recent<UeInCell> _uncovered =
        new(2 * MobilityKpis.ReportWait, stage.Memory, Counter.TrendLimit, state.Uncovered);

    private readonly double _weakDbm = stage.Settings.Findings[CoverageHoles.WeakRsrp];

    /// <summary>An RLF report that is no repeat.</summary>
    public void AddFailure(CellId failed, in FailureInfo info, ReadOnlySpan<HeardCell> heard, long time, Origin origin)
    {
        // After a handover failure the levels are the source's, and the failed cell is the target (TS 36.331, 5.3.5.6).
        if (info.Report.Type == ConnectionFailure.Hof)
        {
            return;
        }

        if (info.Report.IsAllBelow(_weakDbm))
        {
            _uncovered.Add(new(failed, info.Crnti), time, origin);
            observer.Count(Signal.Reports, Subject.Of(failed), origin);
            Add(Signal.Coverage, new(Subject.Of(failed), default), 1, info.Reestablishment.Code, time);
        }
        else if (info.Reestablishment.IsNone || !IsOfRelation(failed, info.Reestablishment))
        {
            AddReport(failed, info.Report.RsrpDbm, heard, origin);
        }
    }

    /// <summary>Whether a failure was in a hole, and so not too late. Its report may come in a later message.</summary>
    public bool WasUncovered(in MobilityFailure failure) => !failure.Info.IsReport && _uncovered.HasSince(
        new(failure.Relation.Source, failure.Info.Crnti), failure.Time, failure.Time + MobilityKpis.ReportWait);

    public void AddMeasurement(CellId cell, int rsrpDbm, ReadOnlySpan<HeardCell> heard, in Event measured)
    {
        var ue = new UeInCell(cell, measured.Link);
        if (!_counted.HasSince(ue, measured.Time - UeHold, measured.Time)
            && AddReport(cell, rsrpDbm, heard, measured.Origin))
        {
            _counted.Add(ue, measured.Time, measured.Origin);
        }
    }

    /// <summary>Call before the <see cref="Observers"/> close the window.</summary>
    public void Close(in Window window, RelationTable relations)
    {
        if (!window.IsReviewed)
        {
            return;
        }

        foreach (ref var entry in _strong)
        {
            Classify(entry.Key, entry.Value, window.LastInstant);
        }

        _strong.Clear();
        if (_watched.Count > 0)
        {
            CountHandovers(relations);
            Send(window);
        }
    }

    /// <summary>
    /// A UE comes back in a cell that is strong, so the failures of one relation would always speak against that cell
    /// if it is no neighbour or its PCI is equal modulo 3. They are left to the rules of relations.
    /// </summary>
    private bool IsOfRelation(CellId failed, CellId back) =>
        pcis.RadioOfNeighbour(failed, back) is not { HasPci: true } other
        || other.Pci % 3 == pcis.RadioOf(failed).Pci % 3;

    /// <summary>False where the report is of another carrier than the cell's, which does not interfere.</summary>
    private bool AddReport(CellId cell, int rsrpDbm, ReadOnlySpan<HeardCell> heard, Origin origin)
    {
        RadioCell own = pcis.RadioOf(cell);
        bool isOfCarrier = false;
        foreach (HeardCell other in heard)
        {
            if (other.Earfcn != own.KnownEarfcn || other.Pci == own.KnownPci)
            {
                continue;
            }

            isOfCarrier = true;
            if (other.RsrpDbm >= Math.Max(rsrpDbm - CellOverlaps.NearDb, _weakDbm) && stage.Memory.TryEnter(
                _strong, new(cell, other.Earfcn, other.Pci), origin, Counter.TrendLimit, out int entry))
            {
                _strong[entry].Value++;
            }
        }

        if (isOfCarrier)
        {
            observer.Count(Signal.Reports, Subject.Of(cell), origin)[Measure.Total]++;
        }

        return isOfCarrier;
    }

    private void Classify(OverlapKey heard, int ues, long time)
    {
        (CellId cell, int earfcn, int pci) = heard;
        (CellId other, bool isNeighbour) = pcis.Resolve(cell, pci, earfcn);
        int between = stage.Settings.Inventory.SitesBetween(cell, other, earfcn, Overshoots.MostBetween + 1);
        long carrierPci = ((long)earfcn << 32) | (uint)pci;
        if (between is >= Overshoots.FewestBetween and <= Overshoots.MostBetween)
        {
            Add(Signal.FarCell, new(Subject.Of(other), cell), ues, cell.Code, time);
        }
        else if (!isNeighbour && pcis.KnowsNeighbours(cell))
        {
            Subject subject = other.IsNone || between > Overshoots.MostBetween
                ? new(Scope.HeardPci, cell.Code, carrierPci)
                : Subject.Of(new Relation(cell, other));
            Add(Signal.UnknownPci, new(subject, cell), ues, carrierPci, time);
        }
        else if (isNeighbour && !other.IsNone && pcis.RadioOf(cell) is { HasPci: true } own && own.Pci % 3 == pci % 3)
        {
            int both = cell.Code < other.Code ? (own.Pci << 16) + pci : (pci << 16) + own.Pci;
            Add(Signal.SameMod3, new(Subject.Pair(cell, other), cell), ues, ((long)earfcn << 32) + both, time);
        }
    }

    private void Add(Signal signal, WatchKey key, int bad, long detail, long time)
    {
        if (stage.Memory.TryEnter(_watched, key, Origin.Derived, Counter.TrendLimit, out int entry))
        {
            ref Watch watch = ref _watched[entry].Value;
            (watch.Signal, watch.Bad, watch.Detail, watch.BadTime) = (signal, watch.Bad + bad, detail, time);
        }
    }

    /// <summary>A cell's losses of coverage are held against the UEs that leave it by a handover.</summary>
    private void CountHandovers(RelationTable relations)
    {
        foreach (ref var sums in relations.Entries)
        {
            if (_watched.Find(new(Subject.Of(sums.Key.Relation.Source), default)) is >= 0 and var entry)
            {
                _watched[entry].Value.Total += sums.Value.Observed.Tallies[Measure.Total];
            }
        }
    }

    private void Send(in Window window)
    {
        foreach (ref var entry in _watched)
        {
            (Subject subject, CellId hearer) = entry.Key;
            ref Watch watch = ref entry.Value;
            int total = hearer.IsNone ? watch.Total + watch.Bad
                : observer.Sums.Find(new(Subject.Of(hearer), (long)Signal.Reports)) is >= 0 and var reports
                    ? observer.Sums[reports].Value[Measure.Total]
                : 0;

            // A shard without events closes no window, so what is stale must not speak once more when it does.
            bool isStale = window.End - watch.BadTime > LongestWatch;
            if (total > 0 && !isStale)
            {
                observer.Send(window.LastInstant, hearer.IsNone ? subject.First : hearer.Code, new()
                {
                    Signal = watch.Signal,
                    Subject = subject,
                    Detail = watch.Detail,
                    [Measure.Bad] = watch.Bad,
                    [Measure.Total] = total,
                });
            }

            (watch.GoodSince, watch.Bad, watch.Total) = (watch.Bad > 0 ? 0 : watch.GoodSince + total, 0, 0);
            if (watch.GoodSince >= GoodToEnd || isStale)
            {
                _watched.Remove(entry.Key);
            }
        }
    }
}
