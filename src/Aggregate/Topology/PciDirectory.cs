using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>Whom a PCI means to a cell that hears it.</summary>
/// <param name="Cell">None where no cell fits, or several.</param>
/// <param name="IsNeighbour">The hearing cell lists it, has handed over to it, or shares its eNB.</param>
internal readonly record struct HeardAs(CellId Cell, bool IsNeighbour);

/// <summary>
/// Goes from cells to PCIs and back, for the cells of one shard. Of a set-up and a handover command the later
/// holds, then what the cell says as the source of a handover, and last the inventory.
/// </summary>
internal sealed class PciDirectory(StageContext stage, CellRegistry cells, LearntCells learnt)
{
    private const int FewestTargets = 3;

    private readonly List<CellId> _ofEnb = [];

    private Inventory Inventory => stage.Settings.Inventory;

    /// <summary>Nothing is known of a deleted cell.</summary>
    public RadioCell RadioOf(CellId cell)
    {
        (ServedCell? served, LearntCell? seen) = (cells.Find(cell), learnt.Find(cell));
        if (served is { State: Tables.CellState.Deleted })
        {
            return default;
        }

        RadioCell radio = seen?.Radio ?? default;
        if (served is { IsConfigured: true, Configuration: var told })
        {
            RadioCell configured = RadioCell.Of(told.Pci, told.DownlinkArfcn);
            return seen?.CommandTime > served.ListedTime ? radio.Or(configured) : configured;
        }

        return !radio.IsWhole && Inventory.Find(cell) is { } listed
            ? radio.Or(RadioCell.Of(listed.Pci ?? -1, listed.Earfcn ?? -1))
            : radio;
    }

    /// <summary>The eNB's one cell with that PCI. Of several, it is the one on the carrier of a neighbour.</summary>
    /// <param name="enb">The eNB.</param>
    /// <param name="pci">The PCI.</param>
    /// <param name="neighbour">A cell of another eNB.</param>
    /// <param name="neighbourEarfcn">Its carrier as its own eNB told it, or negative.</param>
    public CellId CellWithPci(NodeId enb, int pci, CellId neighbour, int neighbourEarfcn)
    {
        Matches matches = Search(enb, pci, earfcn: -1);
        if (matches.AreSeveral && (neighbourEarfcn >= 0 ? neighbourEarfcn : CarrierOf(neighbour, enb)) is { } earfcn)
        {
            matches = Search(enb, pci, earfcn);
        }

        return matches.Only;
    }

    /// <summary>
    /// The cell that a UE of this cell hears with that PCI: a neighbour, or else the nearest in the inventory. The
    /// carrier is negative where it is not known.
    /// </summary>
    public HeardAs Resolve(CellId cell, int pci, int earfcn)
    {
        Matches matches = Search(stage.Names.NodeOf(cell), pci, earfcn, except: cell);
        ServedCell? served = cells.Find(cell);
        foreach (Neighbour listed in served?.Neighbours ?? [])
        {
            matches.Add(!listed.Cell.IsNr && Fits(RadioCell.Of(listed.Pci, listed.Arfcn), pci, earfcn), listed.Cell);
        }

        // A PCI that has moved to another cell still stands with the old one, which was last seen before that.
        ReadOnlySpan<HandoverTarget> targets = learnt.TargetsOf(cell);
        (long moved, bool isTraced) = (long.MinValue, false);
        foreach (HandoverTarget target in targets)
        {
            isTraced |= target.Cell.IsNone && target.Radio.Pci == pci;
            moved = IsUnlistedMatch(target) ? Math.Max(moved, target.FirstTime) : moved;
        }

        foreach (HandoverTarget target in targets)
        {
            matches.Add(IsUnlistedMatch(target) && target.LastTime >= moved, target.Cell);
        }

        return matches.AreAny
            ? new HeardAs(matches.Only, IsNeighbour: true)
            : new HeardAs(Inventory.Nearest(cell, pci, earfcn), isTraced);

        bool IsUnlistedMatch(in HandoverTarget target) =>
            !target.Cell.IsNone && Fits(target.Radio, pci, earfcn) && served?.Lists(target.Cell) != true;
    }

    /// <summary>Whether enough is known of a cell's neighbours for another cell to be none.</summary>
    public bool KnowsNeighbours(CellId cell) =>
        cells.Find(cell)?.HasEutraNeighbours == true || learnt.Find(cell)?.TargetCount >= FewestTargets;

    /// <summary>As the cell lists the other or has handed over to it; nothing where it has done neither.</summary>
    public RadioCell RadioOfNeighbour(CellId cell, CellId other) =>
        cells.Find(cell)?.FindNeighbour(other) is { } listed ? RadioCell.Of(listed.Pci, listed.Arfcn)
        : learnt.Find(cell, other)?.Radio ?? default;

    private static bool Fits(RadioCell radio, int pci, int earfcn) =>
        radio.KnownPci == pci && (earfcn < 0 || radio.KnownEarfcn == earfcn);

    private Matches Search(NodeId enb, int pci, int earfcn, CellId except = default)
    {
        Matches matches = default;
        foreach (CellId cell in CellsOf(enb))
        {
            matches.Add(cell != except && Fits(RadioOf(cell), pci, earfcn), cell);
        }

        return matches;
    }

    /// <summary>A cell may come more than once.</summary>
    private List<CellId> CellsOf(NodeId enb)
    {
        _ofEnb.Clear();
        foreach (ServedCell cell in cells.CellsOf(enb.Group))
        {
            if (cell.IsConfigured && cells.NodeOf(cell) == enb)
            {
                _ofEnb.Add(cell.Id);
            }
        }

        foreach (CellId cell in learnt.In(enb.Group))
        {
            AddUnconfigured(cell);
        }

        foreach (InventoryCell cell in Inventory.In(enb.Group))
        {
            AddUnconfigured(cell.Cell);
        }

        return _ofEnb;

        void AddUnconfigured(CellId cell)
        {
            if (cells.Find(cell) is not { IsConfigured: true } && stage.Names.NodeOf(cell) == enb)
            {
                _ofEnb.Add(cell);
            }
        }
    }

    /// <summary>By the eNB's lists, its handovers or the inventory: the neighbour may be another shard's.</summary>
    private int? CarrierOf(CellId neighbour, NodeId enb)
    {
        foreach (ServedCell cell in cells.CellsOf(enb.Group))
        {
            if (cell.FindNeighbour(neighbour) is { } listed)
            {
                return listed.Arfcn;
            }
        }

        foreach (CellId cell in learnt.In(enb.Group))
        {
            if (learnt.Find(cell, neighbour)?.Radio.KnownEarfcn is { } earfcn)
            {
                return earfcn;
            }
        }

        return Inventory.Find(neighbour)?.Earfcn;
    }

    private struct Matches
    {
        private CellId _first;

        public bool AreSeveral { get; private set; }

        public readonly bool AreAny => !_first.IsNone;

        public readonly CellId Only => AreSeveral ? default : _first;

        public void Add(bool fits, CellId cell)
        {
            _first = fits && !AreAny ? cell : _first;
            AreSeveral |= fits && cell != _first;
        }
    }
}
