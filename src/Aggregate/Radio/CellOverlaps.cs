using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

/// <summary>A cell, and a PCI that its UEs hear. The carrier is negative where it is not known.</summary>
internal readonly record struct OverlapKey(CellId Cell, int Earfcn, int Pci);

internal struct OverlapSums
{
    public int Samples, Within6Db, Stronger;
}

/// <summary>A UE's RLF report, told from others by its values.</summary>
internal readonly record struct ReportKey(CellId Cell, long Hash);

internal sealed class OverlapState
{
    public FlatMap<OverlapKey, OverlapSums> Sums { get; init; } = new();

    public RecentState<ReportKey> Reports { get; init; } = new();
}

/// <summary>Sums by window how strongly the UEs of each cell hear each neighbour.</summary>
internal sealed class CellOverlaps(StageContext stage, OverlapState state, PciDirectory pcis, RadioObserver observer)
{
    /// <summary>A neighbour at most this far under the cell overlaps it.</summary>
    public const int NearDb = 6;

    /// <summary>As for <c>mobility_kpi</c>.</summary>
    private const long RepeatSpan = 10 * AnalysisSettings.Second;

    private readonly FlatMap<OverlapKey, OverlapSums> _sums = stage.Memory.Track(state.Sums);
    private readonly Recent<ReportKey> _reports = new(RepeatSpan, stage.Memory, Counter.OverlapLimit, state.Reports);

    public void HandleMeasurement(in Event measured)
    {
        ref readonly MeasurementEvent report = ref measured.Body<MeasurementEvent>();
        ReadOnlySpan<HeardCell> heard = measured.Tail<MeasurementEvent, HeardCell>();
        Add(report.Cell, report.RsrpDbm, heard, measured.Origin);
        observer.AddMeasurement(report.Cell, report.RsrpDbm, heard, measured);
    }

    /// <summary>An RLF INDICATION's report counts once, however often it is sent.</summary>
    public void HandleFailure(CellId failed, in Event reported)
    {
        ref readonly FailureInfo info = ref reported.Body<MobilityFailureEvent>().Info;
        ReadOnlySpan<HeardCell> heard = reported.Tail<MobilityFailureEvent, HeardCell>();
        if (failed.IsNone || info.IsReport || !info.Report.IsKnown)
        {
            return;
        }

        // The key is stored, so its hash takes no seed.
        long hash = ((long)info.Crnti << 16) | (ushort)info.Report.RsrpDbm;
        foreach (HeardCell cell in heard)
        {
            hash = (hash * 0x100000001B3) ^ (((long)cell.Pci << 16) | (ushort)cell.RsrpDbm);
        }

        var key = new ReportKey(failed, hash);
        if (info.Crnti < 0 || !_reports.HasSince(key, reported.Time - RepeatSpan, reported.Time))
        {
            _reports.Add(key, reported.Time, reported.Origin);
            Add(failed, info.Report.RsrpDbm, heard, reported.Origin);
            observer.AddFailure(failed, info, heard, reported.Time, reported.Origin);
        }
    }

    public void Close(in Window window)
    {
        foreach (ref var entry in _sums)
        {
            (CellId cell, int earfcn, int pci) = entry.Key;
            stage.Write(OverlapTable.CellOverlap, window, entry.Key,
                new OverlapFigures(entry.Value, pcis.RadioOf(cell), pcis.Resolve(cell, pci, earfcn).Cell));
        }

        _sums.Clear();
    }

    private void Add(CellId cell, int rsrpDbm, ReadOnlySpan<HeardCell> heard, Origin origin)
    {
        foreach (HeardCell neighbour in heard)
        {
            var key = new OverlapKey(cell, neighbour.Earfcn, neighbour.Pci);
            if (stage.Memory.TryEnter(_sums, key, origin, Counter.OverlapLimit, out int entry))
            {
                ref OverlapSums sums = ref _sums[entry].Value;
                sums.Samples++;
                sums.Within6Db += neighbour.RsrpDbm >= rsrpDbm - NearDb ? 1 : 0;
                sums.Stronger += neighbour.RsrpDbm > rsrpDbm ? 1 : 0;
            }
        }
    }
}
