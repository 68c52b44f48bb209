using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

/// <summary>
/// Holds each cell's indicators until they are replaced (8.3.1), and sums for each PRB how long it was flagged. A
/// report that repeats the one held, as the copies to other neighbours do, only renews the hold.
/// </summary>
internal sealed class InterferenceMaps(StageContext stage, InterferenceState state, InterferenceObserver observer)
{
    private const int None = -1;

    private readonly FlatMap<HeldReportKey, HeldReport> _reports = stage.Memory.Track(state.Reports);
    private readonly FlatMap<CellId, int> _newestOfCell = stage.Memory.Track(state.NewestOfCell);
    private readonly Pool<PrbTotals> _totals = stage.Memory.Track(state.Totals);

    public bool IsEmpty => _reports.Count == 0;

    public void Report(CellId cell, in IndicatorReport report, long time, Origin origin)
    {
        if (report is { Indicator: HeldIndicator.Rntp, Prbs: > 0 } && state.HasEnhancedRntp)
        {
            // Both forms are the one RNTP IE, so each replaces the other.
            Report(cell, new IndicatorReport { Indicator = HeldIndicator.EnhancedRntp }, time, origin);
        }

        state.HasEnhancedRntp |= report.Indicator == HeldIndicator.EnhancedRntp;
        HeldReportKey key = KeyOf(cell, report);
        int number = _reports.Find(key);
        if (number == None)
        {
            if (report.Prbs == 0 || !stage.Memory.Admits(_reports, origin, Counter.HeldReportLimit))
            {
                return;
            }

            number = _reports.Add(key);
            _reports[number].Value = new HeldReport { Since = time, Expires = time, Totals = None };
            Chain(number);
        }

        ref HeldReport held = ref _reports[number].Value;
        if (report.Prbs == 0)
        {
            held.Expires = Math.Min(held.Expires, time);
            return;
        }

        if (held.Report.Flags != report.Flags || held.Report.Prbs != report.Prbs || held.Expires < time)
        {
            Settle(ref held, time);
        }

        held.Report = report;
        held.Expires = time + stage.Settings.ReportHold;
    }

    public void Expect(in Event reported, Lookahead step)
    {
        CellId cell = reported.Body<InterferenceEvent>().Cell;
        foreach (ref readonly IndicatorReport report in reported.Tail<InterferenceEvent, IndicatorReport>())
        {
            _reports.Expect(KeyOf(cell, report), step);
        }
    }

    /// <summary>The cell was deleted or switched off.</summary>
    public void EndHolds(CellId cell, long time)
    {
        int head = _newestOfCell.Find(cell);
        for (int number = head == None ? None : _newestOfCell[head].Value; number != None;
            number = _reports[number].Value.Next)
        {
            ref HeldReport held = ref _reports[number].Value;
            held.Expires = Math.Min(held.Expires, time);
        }
    }

    /// <summary>Traffic is missing from that time on, so any report may have been replaced unseen.</summary>
    public void EndAllHolds(long time)
    {
        for (var reports = _reports.GetEnumerator(); reports.MoveNext();)
        {
            ref HeldReport held = ref reports.Current.Value;
            held.Expires = Math.Min(held.Expires, time);
        }
    }

    public void Close(in Window window)
    {
        _newestOfCell.Clear();
        stage.Output.Rows.Reserve(RadioTables.Interference, _reports.Count);
        for (var reports = _reports.GetEnumerator(); reports.MoveNext();)
        {
            ref var entry = ref reports.Current;
            Summarise(window, entry.Key.Cell, ref entry.Value);
            if (entry.Value.Expires <= window.End)
            {
                _reports.Remove(entry.Key);
            }
            else
            {
                Chain(reports.Number);
            }
        }

        _totals.Clear();
    }

    private static HeldReportKey KeyOf(CellId cell, in IndicatorReport report) =>
        new(cell, report.Indicator == HeldIndicator.Hii ? report.Target.Code : (long)report.Indicator);

    // Both ends are cut to whole milliseconds, so that the parts of a window add up to it exactly.
    private static long MillisecondOf(long time) => (time - (time < 0 ? 999 : 0)) / AnalysisSettings.Millisecond;

    private void Chain(int number)
    {
        ref var entry = ref _reports[number];
        int head = _newestOfCell.Find(entry.Key.Cell);
        entry.Value.Next = head == None ? None : _newestOfCell[head].Value;
        _newestOfCell[head == None ? _newestOfCell.Add(entry.Key.Cell) : head].Value = number;
    }

    /// <summary>Adds the time for which the report has held since it was last settled.</summary>
    private void Settle(ref HeldReport held, long time)
    {
        int milliseconds = (int)Math.Max(0, MillisecondOf(Math.Min(time, held.Expires)) - MillisecondOf(held.Since));
        held.Since = time;
        if (milliseconds > 0)
        {
            held.Totals = held.Totals == None ? _totals.Add() : held.Totals;
            held.ObservedMs += milliseconds;
            held.WidestPrbs = Math.Max(held.WidestPrbs, held.Report.Prbs);
            PrbTotals.Add(_totals[held.Totals], held.Report.Flags, milliseconds);
        }
    }

    private void Summarise(in Window window, CellId cell, ref HeldReport held)
    {
        Settle(ref held, window.End);
        if (held.Totals == None)
        {
            return;
        }

        ReadOnlySpan<int> totals = _totals[held.Totals];
        bool isExtended = held.Report.Indicator >= HeldIndicator.ExtendedOverloadHigh;
        stage.Write(isExtended ? RadioTables.ExtendedInterference : RadioTables.Interference, window, cell,
            new IndicatorSums(held.Report, held.ObservedMs, totals[..held.WidestPrbs]));
        if (held.Report.Indicator == HeldIndicator.OverloadHigh)
        {
            observer.AddOverload(window, cell, totals, held.ObservedMs, held.WidestPrbs);
        }
        else if (held.Report.Indicator == HeldIndicator.Hii)
        {
            observer.AddHii(window, new(cell, held.Report.Target), totals, held.ObservedMs);
        }

        _totals.Free(held.Totals);
        (held.Totals, held.ObservedMs, held.WidestPrbs) = (None, 0, 0);
    }
}
