using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;
using X2Stream.Decode.Rrc;

namespace X2Stream.Aggregate.Radio;

internal struct TracedUe
{
    public MeasuredCarriers Carriers;
    public long LastTime;
}

/// <summary>
/// Reads the RRC messages of traces, in the link stage. A report names no carrier, so what each UE was told to measure
/// is kept.
/// </summary>
internal sealed class TracedMeasurements(LinkContext context, FlatMap<long, TracedUe> state)
{
    /// <summary>A trace does not tell when a UE leaves, and its session's number is soon used again.</summary>
    private const long LongestSilence = 15 * AnalysisSettings.Minute;

    private readonly FlatMap<long, TracedUe> _ues = context.Memory.Track(state);
    private readonly MeasurementReportReader _report = new();
    private readonly ReconfigurationReader _reconfiguration = new();

    /// <param name="cell">The serving cell.</param>
    /// <param name="ue">The ID of the UE's trace session, which stands for the link in events.</param>
    /// <param name="isUplink">The message is a MeasurementReport, or else an RRCConnectionReconfiguration.</param>
    /// <param name="message">A UL-DCCH-Message or a DL-DCCH-Message.</param>
    public void Handle(CellId cell, long ue, bool isUplink, ReadOnlySpan<byte> message)
    {
        if (!context.Settings.OpensContainers)
        {
            return;
        }

        if (!(isUplink ? _report.Read(message) : _reconfiguration.Read(message)))
        {
            context.Counters[Counter.BrokenContainers]++;
        }
        else if (!isUplink)
        {
            Reconfigure(cell, ue);
        }
        else if (_report.Heard.Count > 0 && !cell.IsNone)
        {
            Report(cell, ue);
        }
    }

    public void CloseWindow(long end)
    {
        foreach (ref var entry in _ues)
        {
            if (end - entry.Value.LastTime > LongestSilence)
            {
                _ues.Remove(entry.Key);
            }
        }
    }

    private void Reconfigure(CellId cell, long ue)
    {
        if (context.Memory.TryEnter(_ues, ue, new Origin(ue, IsUnanswered: false), Counter.OverlapLimit, out int entry))
        {
            _reconfiguration.Update(ref Renew(entry));
        }

        if (_reconfiguration.TargetPci is short pci && !cell.IsNone)
        {
            context.Events.Send(cell.Group, context.Now, ue, new TracedHandoverEvent(cell, pci));
        }
    }

    private void Report(CellId cell, long ue)
    {
        int earfcn = _ues.Find(ue) is >= 0 and var entry ? Renew(entry).EarfcnOf(_report.MeasId) : -1;
        Span<HeardCell> heard = CollectionsMarshal.AsSpan(_report.Heard);
        foreach (ref HeardCell neighbour in heard)
        {
            neighbour = neighbour with { Earfcn = earfcn };
        }

        context.Events.Send<MeasurementEvent, HeardCell>(
            cell.Group, context.Now, ue, new(cell, _report.RsrpDbm), heard);
    }

    private ref MeasuredCarriers Renew(int entry)
    {
        ref TracedUe ue = ref _ues[entry].Value;
        ue = context.Now - ue.LastTime > LongestSilence ? default : ue;
        ue.LastTime = context.Now;
        return ref ue.Carriers;
    }
}
