using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

internal readonly record struct AbsOffer(CellId Cell, long Link);

internal readonly record struct HeldAbs(AbsPattern Abs, long Expires);

/// <summary>
/// Writes the ABS Information (9.2.54) that a cell sends over a link when it differs from the one held.
/// </summary>
internal sealed class AbsPatterns(StageContext stage, FlatMap<AbsOffer, HeldAbs> state)
{
    private readonly FlatMap<AbsOffer, HeldAbs> _held = stage.Memory.Track(state);

    public void Handle(in Event reported)
    {
        AbsPattern abs = reported.Body<AbsEvent>().Abs;
        var offer = new AbsOffer(abs.Cell, reported.Link);
        if (!stage.Memory.TryEnter(_held, offer, reported.Origin, Counter.HeldReportLimit, out int entry))
        {
            return;
        }

        ref HeldAbs held = ref _held[entry].Value;
        if (held.Abs != abs || held.Expires <= reported.Time)
        {
            stage.Write(RadioTables.AbsPatterns, new(reported.Time, reported.Link, abs));
        }

        held = new HeldAbs(abs, reported.Time + stage.Settings.ReportHold);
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
    }
}
