using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

internal struct CellLoad
{
    public int Reports;
    public LoadSums Prb, Hardware, Transport, Capacity, AbsUsage;
}

internal struct LoadSums
{
    public long Down, Up;
    public int Count;
    public byte DownMax, UpMax;

    public readonly double? DownMean => Count == 0 ? null : (double)Down / Count;

    public readonly double? UpMean => Count == 0 ? null : (double)Up / Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in LoadReading reading, int times)
    {
        if (reading.Present)
        {
            Count += times;
            Down += (long)reading.Down * times;
            Up += (long)reading.Up * times;
            DownMax = Math.Max(DownMax, reading.Down);
            UpMax = Math.Max(UpMax, reading.Up);
        }
    }
}

/// <summary>Sums the RESOURCE STATUS UPDATE items of each cell by window.</summary>
internal sealed class CellLoads(StageContext stage, FlatMap<CellId, CellLoad> state)
{
    private readonly FlatMap<CellId, CellLoad> _loads = stage.Memory.Track(state);

    public void Expect(in Event reported, Lookahead step) =>
        _loads.Expect(reported.Body<CellLoadEvent>().Report.Cell, step);

    public void Handle(in Event reported)
    {
        ref readonly LoadReport item = ref reported.Body<CellLoadEvent>().Report;
        if (stage.Memory.TryEnter(_loads, item.Cell, reported.Origin, Counter.CellLoadLimit, out int entry))
        {
            ref CellLoad load = ref _loads[entry].Value;
            int reports = 1 + reported.Body<CellLoadEvent>().Copies;
            load.Reports += reports;
            load.Prb.Add(item.Prb, reports);
            load.Hardware.Add(item.Hardware, reports);
            load.Transport.Add(item.Transport, reports);
            load.Capacity.Add(item.Capacity, reports);
            load.AbsUsage.Add(item.AbsUsage, reports);
        }
    }

    public void Close(in Window window) => stage.Flush(RadioTables.CellLoad, window, _loads);
}
