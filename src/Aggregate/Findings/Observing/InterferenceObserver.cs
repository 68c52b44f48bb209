using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>For each PRB of a cell, by how many milliseconds it has been flagged more than is tolerated.</summary>
internal struct OverloadLevels
{
    public PrbTotals ExcessMs;

    /// <summary>The observed time in which that excess has built up.</summary>
    public PrbTotals ObservedMs;

    /// <summary>The PRBs whose interference is lasting; none until then.</summary>
    public PrbMask Lasting;
    public long Time;
}

/// <summary>
/// Follows each PRB on which a cell reports high uplink interference. Time flagged adds to its excess and time observed
/// slowly takes from it, so that interference which comes and goes builds up as steady interference does.
/// </summary>
internal sealed class InterferenceObserver(StageContext stage, ObserverState state)
{
    /// <summary>A PRB may be flagged for one part in so many of the time.</summary>
    public const int Tolerance = 10;

    private const int FewestPrbs = 3;

    private readonly FlatMap<CellId, OverloadLevels> _cells = stage.Memory.Track(state.Overloads);
    private readonly FlatMap<CellId, OverloadEvent> _lasting = stage.Memory.Track(state.Lasting);
    private readonly HashSet<NodeId> _interfered = [];
    private readonly int _lastingMs =
        (int)(stage.Settings.Findings[UplinkInterference.Minutes] * 60_000) / Tolerance * (Tolerance - 1);

    /// <summary>The cells that the period will tell of.</summary>
    public int Count => _lasting.Count;

    /// <param name="window">The window that ends.</param>
    /// <param name="cell">The cell that reports.</param>
    /// <param name="flaggedMs">For each of <see cref="PrbMask.MaxPrbs"/>.</param>
    /// <param name="observedMs">How long a report held.</param>
    /// <param name="prbs">The cell's bandwidth.</param>
    public void AddOverload(in Window window, CellId cell, ReadOnlySpan<int> flaggedMs, int observedMs, int prbs)
    {
        int toleratedMs = observedMs / Tolerance;
        if ((_cells.Find(cell) < 0 && PrbTotals.AtLeast(flaggedMs, toleratedMs + 1) == default)
            || !stage.Memory.TryEnter(_cells, cell, Origin.Derived, Counter.TrendLimit, out int entry))
        {
            return;
        }

        ref OverloadLevels levels = ref _cells[entry].Value;
        levels = IsStale(levels, window) ? default : levels;
        levels.Time = window.End;
        for (int prb = 0; prb < PrbMask.MaxPrbs; prb++)
        {
            int excess = Math.Clamp(levels.ExcessMs[prb] + flaggedMs[prb] - toleratedMs, 0, _lastingMs);
            levels.ExcessMs[prb] = excess;
            levels.ObservedMs[prb] = excess == 0 ? 0 : Math.Min(levels.ObservedMs[prb] + observedMs, int.MaxValue / 2);
        }

        bool wasLasting = levels.Lasting != default;
        PrbMask full = PrbTotals.AtLeast(levels.ExcessMs, _lastingMs), any = PrbTotals.AtLeast(levels.ExcessMs, 1);
        if (full.Count >= FewestPrbs || UplinkInterference.IsOnPucch(full, prbs))
        {
            levels.Lasting = PrbTotals.AtLeast(levels.ExcessMs, _lastingMs / 2);
        }

        if (levels.Lasting != default)
        {
            // The first observation tells of all the time that it took.
            int observed = wasLasting ? observedMs : Math.Max(observedMs, Mean(levels.ObservedMs, full));
            int flagged = Mean(flaggedMs, levels.Lasting);
            ref OverloadEvent sums = ref PeriodOf(cell);
            sums.ObservedMs += observed;
            sums.FlaggedMs +=
                wasLasting ? flagged : Math.Clamp(_lastingMs + (observed / Tolerance), flagged, observed);
            (sums.Prbs, sums.Bandwidth) = (levels.Lasting, prbs);
            levels.Lasting = (levels.Lasting & any) == default ? default : levels.Lasting;
        }

        if (any == default)
        {
            _cells.Remove(cell);
        }
    }

    public void AddHii(in Window window, Relation relation, ReadOnlySpan<int> flaggedMs, int observedMs)
    {
        if (window.IsReviewed && PrbTotals.AtLeast(flaggedMs, (observedMs + 1) / 2) is { Count: >= FewestPrbs } flagged)
        {
            state.IsActive = true;
            stage.Output.Events.Send(default, window.LastInstant, Observer.Last, new HiiEvent(relation, flagged));
        }
    }

    /// <summary>The cell is switched off or deleted.</summary>
    public void End(CellId cell)
    {
        if (_cells.Find(cell) is >= 0 and var entry && _cells[entry].Value.Lasting != default)
        {
            PeriodOf(cell).Ends = true;
        }

        _cells.Remove(cell);
    }

    /// <summary>Ends the period, and gives the eNBs that have a cell with lasting interference in it.</summary>
    public HashSet<NodeId> Close(in Window window)
    {
        _interfered.Clear();
        foreach (ref var entry in _cells)
        {
            if (IsStale(entry.Value, window))
            {
                _cells.Remove(entry.Key);
            }
            else if (_lasting.Find(entry.Key) >= 0)
            {
                _interfered.Add(stage.Names.NodeOf(entry.Key));
            }
        }

        // Victims far apart may share a source, so one shard judges them all.
        foreach (ref var entry in _lasting)
        {
            stage.Output.Events.Send(default, window.LastInstant, 0, entry.Value with { Cell = entry.Key });
        }

        _lasting.Clear();
        return _interfered;
    }

    private static bool IsStale(in OverloadLevels levels, in Window window) => window.End - levels.Time > Review.Memory;

    private static int Mean(ReadOnlySpan<int> totals, PrbMask prbs)
    {
        long sum = 0;
        for (int prb = 0; prb < PrbMask.MaxPrbs; prb++)
        {
            sum += prbs[prb] ? totals[prb] : 0;
        }

        return (int)(sum / prbs.Count);
    }

    private ref OverloadEvent PeriodOf(CellId cell)
    {
        state.IsActive = true;
        return ref _lasting.GetOrAdd(cell);
    }
}
