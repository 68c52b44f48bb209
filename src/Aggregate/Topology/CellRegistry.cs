using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>The served cells of a shard's eNBs. Every link of an eNB repeats them; only a change gives a row.</summary>
internal sealed class CellRegistry
{
    /// <summary>A cell's object and its entries in both dictionaries.</summary>
    private const int CellBytes = 256;

    private readonly StageContext _stage;
    private readonly Dictionary<CellId, ServedCell> _cells;
    private readonly Dictionary<EnbGroup, List<ServedCell>> _byGroup = [];
    private readonly NeighbourLists _neighbours;

    public CellRegistry(StageContext stage, Dictionary<CellId, ServedCell> cells)
    {
        (_stage, _cells, _neighbours) = (stage, cells, new NeighbourLists(stage, cells.Values));
        cells.Values.ToList().ForEach(Index);
        stage.Memory.Account.Track(() => (long)cells.Count * CellBytes);
    }

    /// <summary>Called when a cell or its neighbour list has changed.</summary>
    public required Action<CellId> Changed { get; init; }

    /// <summary>Called with the time when a cell is said to be switched off or deleted.</summary>
    public required Action<CellId, long> Silenced { get; init; }

    public ServedCell? Find(CellId cell) => _cells.Count == 0 ? null : _cells.GetValueOrDefault(cell);

    /// <summary>
    /// The eNB's one cell with that PCI, as the network or else the inventory gives it. Of several, it is the one on the
    /// carrier of a neighbour.
    /// </summary>
    /// <param name="enb">The eNB.</param>
    /// <param name="pci">The PCI.</param>
    /// <param name="neighbour">A cell of another eNB.</param>
    /// <param name="neighbourEarfcn">Its carrier as its own eNB told it, or negative.</param>
    public CellId CellWithPci(NodeId enb, int pci, CellId neighbour, int neighbourEarfcn)
    {
        (CellId found, int matches) = Search(enb, pci, earfcn: null);
        if (matches > 1 && (neighbourEarfcn >= 0 ? neighbourEarfcn : CarrierOf(neighbour, enb)) is { } earfcn)
        {
            (found, matches) = Search(enb, pci, earfcn);
        }

        return matches == 1 ? found : default;
    }

    public void HandleLinkDown(in Event down)
    {
        ref readonly LinkDownEvent link = ref down.Body<LinkDownEvent>();
        foreach (ServedCell cell in CellsOf(link.Node.Group))
        {
            _neighbours.Forget(cell, new StatingLink(link.Route, down.Link));
        }
    }

    public void Handle(in Event changed)
    {
        ref readonly CellChangedEvent change = ref changed.Body<CellChangedEvent>();
        if (change.Entry.Change is CellChange.Deactivated or CellChange.Deleted)
        {
            Silenced(change.Entry.Cell, changed.Time);
        }

        if (!_cells.TryGetValue(change.Entry.Cell, out ServedCell? cell))
        {
            if (!_stage.Memory.Admits(changed.Origin, Counter.CellLimit))
            {
                return;
            }

            Index(_cells[change.Entry.Cell] = cell = new ServedCell { Id = change.Entry.Cell });
        }

        Apply(cell, change, changed.Tail<CellChangedEvent, Neighbour>(), changed.Header);
    }

    /// <summary>
    /// An X2 Setup has listed all the eNB's cells at that instant, so its other cells are gone (8.3.3.1).
    /// </summary>
    public void DeleteUnlisted(NodeId enb, in EventHeader setup)
    {
        foreach (ServedCell cell in CellsOf(enb.Group))
        {
            if (cell.ListedTime != setup.Time && cell.State != CellState.Deleted && NodeOf(cell) == enb)
            {
                Silenced(cell.Id, setup.Time);
                Apply(cell, new CellChangedEvent { Entry = { Change = CellChange.Deleted } }, [], setup);
            }
        }
    }

    private static bool Same(in CellConfiguration a, in CellConfiguration b) =>
        MemoryMarshal.AsBytes(new ReadOnlySpan<CellConfiguration>(in a))
            .SequenceEqual(MemoryMarshal.AsBytes(new ReadOnlySpan<CellConfiguration>(in b)));

    private Span<ServedCell> CellsOf(EnbGroup group) => CollectionsMarshal.AsSpan(_byGroup.GetValueOrDefault(group));

    private (CellId Last, int Matches) Search(NodeId enb, int pci, int? earfcn)
    {
        (CellId found, int matches) = (default, 0);
        foreach (ServedCell cell in CellsOf(enb.Group))
        {
            if (cell.IsConfigured && cell.Configuration.Pci == pci && cell.State != CellState.Deleted
                && NodeOf(cell) == enb && (earfcn is null || cell.Configuration.DownlinkArfcn == earfcn))
            {
                (found, matches) = (cell.Id, matches + 1);
            }
        }

        foreach (InventoryCell listed in _stage.Settings.Inventory.In(enb.Group))
        {
            if (listed.Pci == pci && _stage.Names.NodeOf(listed.Cell) == enb
                && Find(listed.Cell) is null or { IsConfigured: false, State: not CellState.Deleted }
                && (earfcn is null || listed.Earfcn == earfcn))
            {
                (found, matches) = (listed.Cell, matches + 1);
            }
        }

        return (found, matches);
    }

    /// <summary>By the eNB's neighbour lists or the inventory. The neighbour's own entry may be in another shard.</summary>
    private int? CarrierOf(CellId neighbour, NodeId enb)
    {
        foreach (ServedCell cell in CellsOf(enb.Group))
        {
            if (cell.FindNeighbour(neighbour) is { } listed)
            {
                return listed.Arfcn;
            }
        }

        return _stage.Settings.Inventory.Find(neighbour)?.Earfcn;
    }

    private NodeId NodeOf(ServedCell cell) =>
        cell.Node.IsNone && !cell.Id.IsNr ? _stage.Names.NodeOf(cell.Id) : cell.Node;

    private void Index(ServedCell cell) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_byGroup, cell.Id.Group, out _) ??= []).Add(cell);

    private void Apply(
        ServedCell cell, in CellChangedEvent change, ReadOnlySpan<Neighbour> neighbours, in EventHeader header)
    {
        CellState state = change.Entry.Change switch
        {
            CellChange.Deleted => CellState.Deleted,
            CellChange.Deactivated => CellState.Deactivated,
            CellChange.Reconfigured when cell.State == CellState.Deactivated => CellState.Deactivated,
            _ => CellState.Active,
        };
        bool differs = cell.Revision == 0 || state != cell.State;
        cell.State = state;
        cell.Node = change.Node.IsNone ? cell.Node : change.Node;
        if (change.Entry.Change < CellChange.Activated)
        {
            differs |= !cell.IsConfigured || !Same(cell.Configuration, change.Entry.Configuration);
            (cell.IsConfigured, cell.Configuration) = (true, change.Entry.Configuration);
            cell.ListedTime = header.Time;
        }

        if (differs)
        {
            cell.Revision++;
            _stage.Write(cell.Id.IsNr ? TopologyTables.NrCells : TopologyTables.Cells,
                new(header.Time, cell, NodeOf(cell), _stage.Settings.Inventory.Find(cell.Id)));
        }

        if (_neighbours.Update(cell, change, neighbours, header) | differs)
        {
            Changed(cell.Id);
        }
    }
}
