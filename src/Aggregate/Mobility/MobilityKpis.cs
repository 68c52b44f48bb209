using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// Counts each mobility failure once, on its relation (TS 36.300, 22.4.2.2). An eNB that is told of a failure answers
/// with a HANDOVER REPORT if the UE had only just arrived, so a failure is too late only once that has not come.
/// </summary>
internal sealed class MobilityKpis
{
    /// <summary>How long a failure waits for a HANDOVER REPORT, and so a window's rows for its last failure.</summary>
    public const long ReportWait = 2 * AnalysisSettings.Second;

    private const long RepeatSpan = 10 * AnalysisSettings.Second;

    private readonly StageContext _stage;
    private readonly MobilityKpiState _state;
    private readonly Recent<FailedUe> _told, _excused;
    private readonly Recent<CellId> _reported;

    public MobilityKpis(StageContext stage, MobilityKpiState state)
    {
        (_stage, _state) = (stage, state);
        _told = new(RepeatSpan, stage.Memory, Counter.KpiLimit, state.Told);
        _excused = new(ReportWait, stage.Memory, Counter.KpiLimit, state.Excused);
        _reported = new(ReportWait, stage.Memory, Counter.KpiLimit, state.Reported);
        stage.Memory.Account.Track(state);
    }

    /// <summary>Called with each failure that is counted. One that is no HANDOVER REPORT was too late.</summary>
    public required Action<MobilityFailure> Counted { get; init; }

    public bool IsEmpty => _state.Windows.Count == 0;

    /// <summary>An RLF INDICATION or a context retrieval, from the failure cell to the re-establishment cell.</summary>
    public void AddReestablishment(in MobilityFailure failure)
    {
        bool isRepeat = _told.HasSince(failure.Ue, failure.Time - RepeatSpan, failure.Time);
        _told.Add(failure.Ue, failure.Time, failure.Origin);
        if (failure.Info.Report.Type == ConnectionFailure.Hof || failure.Info.ReestablishmentCause
            is ReestablishmentCause.HandoverFailure or ReestablishmentCause.ReconfigurationFailure)
        {
            _excused.Add(failure.Ue, failure.Time, failure.Origin);
        }
        else if (!isRepeat && _stage.Memory.Admits(failure.Origin, Counter.KpiLimit))
        {
            WindowAt(failure.Time);
            _state.Waiting.Enqueue(failure);
        }
    }

    /// <summary>A HANDOVER REPORT of a handover that was too early or to the wrong cell, at its source.</summary>
    public void AddReport(in MobilityFailure failure) => Count(failure);

    /// <summary>Any HANDOVER REPORT, at its failure cell.</summary>
    public void HandleReported(in Event reported) =>
        _reported.Add(reported.Body<HandoverReportedEvent>().FailureCell, reported.Time, reported.Origin);

    /// <summary>No event earlier than the clock will follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AdvanceTo(long clock)
    {
        if (!IsEmpty)
        {
            Settle(clock);
        }
    }

    public void Close(in Window window)
    {
        if (!IsEmpty && _state.Windows[^1].Start == window.Start)
        {
            _state.Windows[^1].Partial = window.Partial;
        }

        AdvanceTo(window.IsLast ? long.MaxValue : window.End);
    }

    private void Settle(long clock)
    {
        while (_state.Waiting.TryPeek(out MobilityFailure failure) && failure.Time < clock - ReportWait)
        {
            _state.Waiting.Dequeue();
            long due = failure.Time + ReportWait;
            if (!_reported.HasSince(failure.Relation.Source, failure.Time, due)
                && !_excused.HasSince(failure.Ue, failure.Time, due))
            {
                Count(failure);
            }
        }

        long length = _stage.Settings.Window;
        while (_state.Windows is [var oldest, ..] && oldest.Start + length <= clock - ReportWait)
        {
            var window = new Window(oldest.Start, oldest.Start + length, false, false, oldest.Partial);
            _stage.Flush(MobilityTables.MobilityKpi, window, oldest.Counts);
            _state.Windows.RemoveAt(0);
        }
    }

    private void Count(in MobilityFailure failure)
    {
        FlatMap<Relation, FailureCounts> counts = WindowAt(failure.Time).Counts;
        if (_stage.Memory.TryEnter(counts, failure.Relation, failure.Origin, Counter.KpiLimit, out int entry))
        {
            ref FailureCounts sums = ref counts[entry].Value;
            switch (failure.Info.Kind)
            {
                case MobilityFailureKind.TooEarly: sums.TooEarly++; break;
                case MobilityFailureKind.WrongCell: sums.WrongCell++; break;
                default: sums.TooLate++; break;
            }

            Counted(failure);
        }
    }

    private FailureWindow WindowAt(long time)
    {
        long start = _stage.Settings.WindowOf(time);
        foreach (FailureWindow window in _state.Windows)
        {
            if (window.Start == start)
            {
                return window;
            }
        }

        _state.Windows.Add(new FailureWindow { Start = start });
        return _state.Windows[^1];
    }
}
