using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>Two cells, and the EARFCN above the 32 bits of the PCI that they share.</summary>
internal readonly record struct PciClash(Subject Pair, long CarrierPci);

/// <summary>Looks through a cell and its neighbours for a PCI that stands twice on one carrier.</summary>
internal sealed class PciObserver
{
    private const int ClashBytes = 64;

    private readonly StageContext _stage;
    private readonly Dictionary<CellId, PciClash[]> _told;
    private readonly Dictionary<long, CellId> _first = [];
    private readonly HashSet<(long CarrierPci, ulong Identity)> _met = [];
    private readonly List<PciClash> _found = [];
    private long _count;

    public PciObserver(StageContext stage, ObserverState state)
    {
        (_stage, _told) = (stage, state.Clashes);
        _count = _told.Values.Sum(clashes => clashes.Length);
        stage.Memory.Account.Track(() => _count * ClashBytes);
    }

    public void Review(in Window window, CellId cell, ServedCell? served, LearntCells learnt)
    {
        Find(cell, served, learnt);
        if (!_told.Remove(cell, out PciClash[]? told) && _found.Count == 0)
        {
            return;
        }

        told ??= [];
        PciClash[] begun =
            [.. _found.Except(told).Where(_ => _stage.Memory.Admits(Origin.Derived, Counter.TrendLimit))];
        PciClash[] ended = [.. told.Except(_found)];
        foreach ((int index, PciClash clash) in ended.Concat(begun).Index())
        {
            _stage.Output.Events.Send(clash.Pair.Group, window.LastInstant, cell.Code, new PciClashEvent(
                clash.Pair, cell, (int)(clash.CarrierPci >> 32), (int)clash.CarrierPci, Ends: index < ended.Length));
        }

        _count += begun.Length - ended.Length;
        if (told.Length + begun.Length > ended.Length)
        {
            _told[cell] = [.. told.Except(ended), .. begun];
        }
    }

    private void Find(CellId id, ServedCell? cell, LearntCells learnt)
    {
        _first.Clear();
        _met.Clear();
        _found.Clear();
        if (cell is { Id.IsNr: true } or { State: not CellState.Active })
        {
            return;
        }

        if (cell is not { HasEutraNeighbours: true })
        {
            FindAmongTargets(id, learnt);
            return;
        }

        if (cell.IsConfigured)
        {
            Meet(cell.Id, cell.Configuration.Pci, cell.Configuration.DownlinkArfcn);
        }

        foreach (Neighbour neighbour in cell.Neighbours)
        {
            if (!neighbour.Cell.IsNr)
            {
                Meet(neighbour.Cell, neighbour.Pci, neighbour.Arfcn);
            }
        }
    }

    /// <summary>Without a list, the targets of its handovers are a cell's neighbours.</summary>
    private void FindAmongTargets(CellId id, LearntCells learnt)
    {
        LearntCell cell = learnt.Find(id) ?? default;
        var itself =
            new HandoverTarget { Cell = id, Radio = cell.Radio, FirstTime = cell.FirstTime, LastTime = cell.LastTime };
        ReadOnlySpan<HandoverTarget> targets = learnt.TargetsOf(id);
        for (int i = 0; i < targets.Length; i++)
        {
            Compare(targets[i], itself);
            foreach (ref readonly HandoverTarget earlier in targets[..i])
            {
                Compare(targets[i], earlier);
            }
        }
    }

    /// <summary>A PCI that has moved from one cell to another was never the PCI of both.</summary>
    private void Compare(in HandoverTarget one, in HandoverTarget other)
    {
        if (one.Radio == other.Radio && one.Radio.IsWhole && one.Cell.Identity != other.Cell.Identity
            && one.FirstTime - other.LastTime <= LearntCells.Together
            && other.FirstTime - one.LastTime <= LearntCells.Together)
        {
            long carrierPci = ((long)one.Radio.Earfcn << 32) | (ushort)one.Radio.Pci;
            _found.Add(new PciClash(Subject.Pair(one.Cell, other.Cell), carrierPci));
        }
    }

    /// <summary>A cell that several PLMNs share is listed under each, with one identity.</summary>
    private void Meet(CellId cell, int pci, int earfcn)
    {
        long carrierPci = ((long)earfcn << 32) | (uint)pci;
        if (_met.Add((carrierPci, cell.Identity)) && !_first.TryAdd(carrierPci, cell))
        {
            _found.Add(new PciClash(Subject.Pair(_first[carrierPci], cell), carrierPci));
        }
    }
}
