using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

/// <summary>
/// Holds each cell's indicators until they are replaced (8.3.1), and sums for each PRB how long it was flagged. A
/// report that repeats the one held, as the copies to other neighbours do, only renews the hold.
/// </summary>
internal sealed class InterferenceMaps(
    AnalysisSettings settings, StageOutput output, Admissions admissions, LastingInterference lasting)
{
    private const int None = -1;

    private readonly FlatMap<HoldKey, Hold> _holds = new();
    private readonly FlatMap<CellId, int> _newestHoldOfCell = new();
    private readonly Pool<PrbTotals> _totals = new();
    private readonly Admission _admission = admissions.ForTable(
        Counter.HeldReportLimit, freeSize: 40_000, quota: 1024, limit: 4_000_000, entryBytes: 240);
    private readonly (PrbMask Flags, int Totals, int Milliseconds)[] _unadded = new (PrbMask, int, int)[16];
    private int _unaddedCount;
    private bool _hasEnhancedRntp;

    public bool IsEmpty => _holds.Count == 0;

    public void Report(CellId cell, in IndicatorReport report, long time, Origin origin)
    {
        if (report is { Indicator: HeldIndicator.Rntp, Prbs: > 0 } && _hasEnhancedRntp)
        {
            // Both forms are the one RNTP IE, so each replaces the other.
            Report(cell, new IndicatorReport { Indicator = HeldIndicator.EnhancedRntp }, time, origin);
        }

        _hasEnhancedRntp |= report.Indicator == HeldIndicator.EnhancedRntp;
        HoldKey key = KeyOf(cell, report);
        int number = _holds.Find(key);
        if (number == None)
        {
            if (report.Prbs == 0 || !_admission.Admits(origin, _holds.Count))
            {
                return;
            }

            number = _holds.Add(key);
            _holds[number].Value = new Hold { Since = time, Expires = time, Totals = None };
            Chain(number);
        }

        ref Hold hold = ref _holds[number].Value;
        if (report.Prbs == 0)
        {
            hold.Expires = Math.Min(hold.Expires, time);
            return;
        }

        if (hold.Report.Flags != report.Flags || hold.Report.Prbs != report.Prbs || hold.Expires < time)
        {
            Settle(ref hold, time);
        }

        hold.Report = report;
        hold.Expires = time + settings.ReportHold;
    }

    public void Expect(in Event reported, Lookahead step)
    {
        CellId cell = reported.Body<InterferenceEvent>().Cell;
        foreach (ref readonly IndicatorReport report in reported.Tail<InterferenceEvent, IndicatorReport>())
        {
            _holds.Expect(KeyOf(cell, report), step);
        }
    }

    /// <summary>The cell was deleted or switched off.</summary>
    public void EndHolds(CellId cell, long time)
    {
        int head = _newestHoldOfCell.Find(cell);
        for (int number = head == None ? None : _newestHoldOfCell[head].Value; number != None;
            number = _holds[number].Value.Next)
        {
            ref Hold hold = ref _holds[number].Value;
            hold.Expires = Math.Min(hold.Expires, time);
        }
    }

    public void Close(in Window window)
    {
        _newestHoldOfCell.Clear();
        output.Rows.Reserve(RadioTables.Interference, _holds.Count);
        for (var holds = _holds.GetEnumerator(); holds.MoveNext();)
        {
            ref var entry = ref holds.Current;
            Summarise(window, entry.Key.Cell, ref entry.Value);
            if (entry.Value.Expires <= window.End)
            {
                _holds.Remove(entry.Key);
            }
            else
            {
                Chain(holds.Number);
            }
        }

        _totals.Clear();
        _admission.NextWindow(_holds.Count);
    }

    public void Transfer(StateTransfer state)
    {
        AddUp();
        _holds.Transfer(state);
        _newestHoldOfCell.Transfer(state);
        _totals.Transfer(state);
        state.Value(ref _hasEnhancedRntp);
        _admission.Transfer(state);
    }

    private static HoldKey KeyOf(CellId cell, in IndicatorReport report) =>
        new(cell, report.Indicator == HeldIndicator.Hii ? report.Target.Code : (long)report.Indicator);

    // Both ends are cut to whole milliseconds, so that the parts of a window add up to it exactly.
    private static long MillisecondOf(long time) => (time - (time < 0 ? 999 : 0)) / AnalysisSettings.Millisecond;

    /// <summary>The first value of RNTP Threshold is minus infinity, and the second -11 dB.</summary>
    private static int? Decibels(byte threshold) => threshold is > 0 and < 16 ? threshold - 12 : null;

    private void Chain(int number)
    {
        ref var entry = ref _holds[number];
        int head = _newestHoldOfCell.Find(entry.Key.Cell);
        entry.Value.Next = head == None ? None : _newestHoldOfCell[head].Value;
        _newestHoldOfCell[head == None ? _newestHoldOfCell.Add(entry.Key.Cell) : head].Value = number;
    }

    /// <summary>Adds the time for which the report has held since it was last settled.</summary>
    private void Settle(ref Hold hold, long time)
    {
        int milliseconds = (int)Math.Max(0, MillisecondOf(Math.Min(time, hold.Expires)) - MillisecondOf(hold.Since));
        hold.Since = time;
        if (milliseconds > 0)
        {
            hold.Totals = hold.Totals == None ? _totals.Add() : hold.Totals;
            hold.ObservedMs += milliseconds;
            hold.WidestPrbs = Math.Max(hold.WidestPrbs, hold.Report.Prbs);
            Prefetch.Lines(((ReadOnlySpan<int>)_totals[hold.Totals])[..hold.Report.Prbs]);
            _unadded[_unaddedCount++] = (hold.Report.Flags, hold.Totals, milliseconds);
            if (_unaddedCount == _unadded.Length)
            {
                AddUp();
            }
        }
    }

    /// <summary>Totals are added to several at a time, so that the waits for them in memory overlap.</summary>
    private void AddUp()
    {
        foreach ((PrbMask flags, int totals, int milliseconds) in _unadded.AsSpan(0, _unaddedCount))
        {
            PrbTotals.Add(_totals[totals], flags, milliseconds);
        }

        _unaddedCount = 0;
    }

    private void Summarise(in Window window, CellId cell, ref Hold hold)
    {
        Settle(ref hold, window.End);
        AddUp();
        if (hold.Totals == None)
        {
            return;
        }

        ReadOnlySpan<int> totals = _totals[hold.Totals];
        Write(window, cell, hold, totals[..hold.WidestPrbs]);
        if (hold.Report.Indicator == HeldIndicator.OverloadHigh)
        {
            lasting.AddOverload(window, cell, totals, hold.ObservedMs);
        }
        else if (hold.Report.Indicator == HeldIndicator.Hii)
        {
            lasting.AddHii(window, new(cell, hold.Report.Target), totals, hold.ObservedMs);
        }

        _totals.Free(hold.Totals);
        (hold.Totals, hold.ObservedMs, hold.WidestPrbs) = (None, 0, 0);
    }

    private void Write(in Window window, CellId cell, in Hold hold, ReadOnlySpan<int> flaggedMs)
    {
        HeldIndicator indicator = hold.Report.Indicator;
        bool extended = indicator >= HeldIndicator.ExtendedOverloadHigh;
        RowWriter row = output.Rows.Add(extended ? RadioTables.ExtendedInterference : RadioTables.Interference);
        row.Time(window.Start);
        row.Cell(cell);
        row.Code(extended ? indicator - HeldIndicator.ExtendedOverloadHigh : (int)indicator);
        if (!extended)
        {
            row.Cell(hold.Report.Target);
        }

        row.Int32(hold.ObservedMs);
        row.List(flaggedMs);
        row.Int32(Decibels(hold.Report.Threshold));
        if (extended)
        {
            row.Int32(Decibels(hold.Report.HighThreshold));
            row.Text(indicator == HeldIndicator.EnhancedRntp ? null : new PrbMask(hold.Report.Subframes, 0).ToBits(5));
        }

        row.Text(settings.Inventory.NameOf(cell));
        row.Boolean(window.Partial);
        row.End();
    }

    /// <summary>An HII is told apart by its target's code, which no indicator's number equals.</summary>
    private readonly record struct HoldKey(CellId Cell, long IndicatorOrTarget);

    private struct Hold
    {
        public IndicatorReport Report;
        public long Since, Expires;
        public int ObservedMs, Totals;

        /// <summary>The next hold of the same cell.</summary>
        public int Next;
        public byte WidestPrbs;
    }
}
