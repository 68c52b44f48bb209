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

    public Span<ServedCell> CellsOf(EnbGroup group) => CollectionsMarshal.AsSpan(_byGroup.GetValueOrDefault(group));

    public NodeId NodeOf(ServedCell cell) =>
        cell.Node.IsNone && !cell.Id.IsNr ? _stage.Names.NodeOf(cell.Id) : cell.Node;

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
