using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Radio;

/// <summary>Sums the RESOURCE STATUS UPDATE items of each cell by window.</summary>
internal sealed class CellLoads(AnalysisSettings settings, StageOutput output, Admissions admissions)
{
    private readonly FlatMap<CellId, Load> _loads = new();
    private readonly Admission _admission = admissions.ForTable(
        Counter.CellLoadLimit, freeSize: 50_000, quota: 512, limit: 4_000_000, entryBytes: 170);

    public void Expect(in Event reported, Lookahead step) => _loads.Expect(reported.Body<CellLoadEvent>().Cell, step);

    public void Handle(in Event reported)
    {
        ref readonly CellLoadEvent item = ref reported.Body<CellLoadEvent>();
        if (_admission.TryEnter(_loads, item.Cell, reported.Origin, out int entry))
        {
            ref Load load = ref _loads[entry].Value;
            int reports = 1 + item.Copies;
            load.Reports += reports;
            load.Prb.Add(item.Prb, reports);
            load.Hardware.Add(item.Hardware, reports);
            load.Transport.Add(item.Transport, reports);
            load.Capacity.Add(item.Capacity, reports);
            load.AbsUsage.Add(item.AbsUsage, reports);
        }
    }

    public void Close(in Window window)
    {
        output.Rows.Reserve(RadioTables.CellLoad, _loads.Count);
        foreach (ref var entry in _loads)
        {
            ref Load load = ref entry.Value;
            RowWriter row = output.Rows.Add(RadioTables.CellLoad);
            row.Time(window.Start);
            row.Cell(entry.Key);
            row.Int32(load.Reports);
            load.Prb.WriteMeansAndMaxima(ref row);
            load.Hardware.WriteMeansAndMaxima(ref row);
            load.Transport.WriteMeansAndMaxima(ref row);
            row.Ratio(load.Capacity.Down, load.Capacity.Count);
            row.Ratio(load.Capacity.Up, load.Capacity.Count);
            row.Ratio(load.AbsUsage.Down, load.AbsUsage.Count);
            row.Text(settings.Inventory.NameOf(entry.Key));
            row.Boolean(window.Partial);
            row.End();
        }

        _loads.Clear();
        _admission.NextWindow();
    }

    public void Transfer(StateTransfer state)
    {
        _loads.Transfer(state);
        _admission.Transfer(state);
    }

    private struct Load
    {
        public int Reports;
        public Sums Prb, Hardware, Transport, Capacity, AbsUsage;
    }

    private struct Sums
    {
        public long Down, Up;
        public int Count;
        private byte _downMax, _upMax;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(in LoadReading reading, int times)
        {
            if (reading.Present)
            {
                Count += times;
                Down += (long)reading.Down * times;
                Up += (long)reading.Up * times;
                _downMax = Math.Max(_downMax, reading.Down);
                _upMax = Math.Max(_upMax, reading.Up);
            }
        }

        public readonly void WriteMeansAndMaxima(ref RowWriter row)
        {
            row.Ratio(Down, Count);
            row.Ratio(Up, Count);
            row.Int32(Count > 0 ? _downMax : null);
            row.Int32(Count > 0 ? _upMax : null);
        }
    }
}
