using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

/// <summary>
/// Writes the ABS Information (9.2.54) that a cell sends over a link when it differs from the one held.
/// </summary>
internal sealed class AbsPatterns(AnalysisSettings settings, StageOutput output, Admissions admissions)
{
    private readonly FlatMap<Offer, Held> _held = new();
    private readonly Admission _admission = admissions.ForTable(
        Counter.HeldReportLimit, freeSize: 50_000, quota: 512, limit: 4_000_000, entryBytes: 100);

    public void Handle(in Event reported)
    {
        ref readonly AbsEvent abs = ref reported.Body<AbsEvent>();
        if (!_admission.TryEnter(_held, new Offer(abs.Cell, reported.Link), reported.Origin, out int entry))
        {
            return;
        }

        ref Held held = ref _held[entry].Value;
        if (held.Abs != abs || held.Expires <= reported.Time)
        {
            bool active = abs.Mode != AbsMode.Inactive;
            RowWriter row = output.Rows.Add(RadioTables.AbsPatterns);
            row.Time(reported.Time);
            row.Cell(abs.Cell);
            row.Code(reported.Link);
            row.Label(abs.Mode);
            row.Text(active ? abs.Pattern.ToBits(abs.PatternLength) : null);
            row.Ratio(abs.Pattern.Count, abs.PatternLength);
            row.Text(active ? abs.MeasurementSubset.ToBits(abs.SubsetLength) : null);
            row.End();
        }

        held = new Held(abs, reported.Time + settings.ReportHold);
    }

    public void Close(in Window window)
    {
        foreach (ref var entry in _held)
        {
            if (entry.Value.Expires <= window.End)
            {
                _held.Remove(entry.Key);
            }
        }

        _admission.NextWindow(_held.Count);
    }

    public void Transfer(StateTransfer state)
    {
        _held.Transfer(state);
        _admission.Transfer(state);
    }

    private readonly record struct Offer(CellId Cell, long Link);

    private readonly record struct Held(AbsEvent Abs, long Expires);
}
