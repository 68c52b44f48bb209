using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>Watches for PRBs on which a cell reports high uplink interference window after window.</summary>
internal sealed class LastingInterference(StageOutput output, Verdicts verdicts)
{
    public const int FewestPrbs = 3;

    private const long ShortestSpan = 4 * AnalysisSettings.Minute;
    private const int QuietPeriods = 2;

    // It has at most one entry for each held report, which bounds it.
    private readonly FlatMap<CellId, Streak> _streaks = new();

    public bool IsEmpty => _streaks.Count == 0;

    public void AddOverload(in Window window, CellId cell, ReadOnlySpan<int> flaggedMs, int observedMs)
    {
        int entry = _streaks.Find(cell);
        if (entry >= 0 && _streaks[entry].Value.IsOpen)
        {
            // Half the time keeps a finding open, so that one near the bar does not come and go.
            ref Streak open = ref _streaks[entry].Value;
            open.LastEnd = (open.Prbs & MostOfTheTime(flaggedMs, observedMs)).Count >= FewestPrbs
                ? window.End
                : open.LastEnd;
            return;
        }

        PrbMask flagged = PrbTotals.AtLeast(flaggedMs, observedMs - (observedMs / 4));
        if (flagged.Count >= FewestPrbs)
        {
            ref Streak streak = ref _streaks.GetOrAdd(cell);
            bool goesOn = streak.LastEnd == window.Start && (streak.Prbs & flagged).Count >= FewestPrbs;
            streak.Prbs = goesOn ? streak.Prbs & flagged : flagged;
            streak.Span = (goesOn ? streak.Span : 0) + (observedMs * AnalysisSettings.Millisecond);
            streak.LastEnd = window.End;
        }
    }

    /// <summary>Tells the target's neighbourhood, which names suspects when a finding opens.</summary>
    public void AddHii(in Window window, Relation relation, ReadOnlySpan<int> flaggedMs, int observedMs)
    {
        if (window.IsReviewed && MostOfTheTime(flaggedMs, observedMs) is { Count: >= FewestPrbs } flagged)
        {
            output.Events.Send(relation.Target.Group, window.LastInstant, 0,
                new HiiHintEvent(relation.Source, relation.Target, flagged));
        }
    }

    public void Review(in Window window)
    {
        foreach (ref var entry in _streaks)
        {
            ref Streak streak = ref entry.Value;
            if (window.End - streak.LastEnd >= (streak.IsOpen ? verdicts.SpanOf(QuietPeriods) : 1))
            {
                if (streak.IsOpen)
                {
                    verdicts.End(window, FindingKind.UplinkInterference, entry.Key);
                }

                _streaks.Remove(entry.Key);
            }
            else if (!streak.IsOpen && streak.Span >= ShortestSpan)
            {
                streak.IsOpen = true;
                verdicts.Send(window, new VerdictEvent
                {
                    Begins = true,
                    Finding = FindingKind.UplinkInterference,
                    Cell = entry.Key,
                    Prbs = streak.Prbs,
                    Span = streak.Span,
                });
            }
        }
    }

    public void Transfer(StateTransfer state) => _streaks.Transfer(state);

    private static PrbMask MostOfTheTime(ReadOnlySpan<int> flaggedMs, int observedMs) =>
        PrbTotals.AtLeast(flaggedMs, (observedMs + 1) / 2);

    private struct Streak
    {
        public PrbMask Prbs;
        public long Span, LastEnd;
        public bool IsOpen;
    }
}
