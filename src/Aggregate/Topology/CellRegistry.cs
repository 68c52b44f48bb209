using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>The served cells of a shard's eNBs. Every link of an eNB repeats them; only a change gives a row.</summary>
internal sealed class CellRegistry(
    AnalysisSettings settings, StageOutput output, Admissions admissions, IdLengths idLengths)
{
    private readonly Dictionary<CellId, ServedCell> _cells = [];
    private readonly Dictionary<EnbGroup, List<ServedCell>> _byGroup = [];
    private readonly NeighbourLists _neighbours = new(output, admissions);
    private readonly Admission _admission = admissions.ForTable(
        Counter.CellLimit, freeSize: 40_000, quota: 1024, limit: 2_000_000, entryBytes: 240);

    /// <summary>Called when a cell or its neighbour list has changed.</summary>
    public required Action<CellId> Changed { get; init; }

    /// <summary>Called with the time when a cell is said to be switched off or deleted.</summary>
    public required Action<CellId, long> Silenced { get; init; }

    public ServedCell? Find(CellId cell) => _cells.Count == 0 ? null : _cells.GetValueOrDefault(cell);

    /// <summary>The eNB's one cell with that PCI, as the network or else the inventory gives it.</summary>
    public CellId OnlyCellWithPci(NodeId enb, int pci)
    {
        CellId found = default;
        int matches = 0;
        foreach (ServedCell cell in CollectionsMarshal.AsSpan(_byGroup.GetValueOrDefault(enb.Group)))
        {
            if (cell.IsConfigured && cell.Configuration.Pci == pci && cell.State != CellState.Deleted
                && NodeOf(cell) == enb)
            {
                (found, matches) = (cell.Id, matches + 1);
            }
        }

        foreach (InventoryCell listed in settings.Inventory.In(enb.Group))
        {
            if (listed.Pci == pci && idLengths.NodeOf(listed.Cell) == enb
                && Find(listed.Cell) is null or { IsConfigured: false, State: not CellState.Deleted })
            {
                (found, matches) = (listed.Cell, matches + 1);
            }
        }

        return matches == 1 ? found : default;
    }

    public void Handle(in Event changed)
    {
        ref readonly CellChangedEvent change = ref changed.Body<CellChangedEvent>();
        if (change.Change is CellChange.Deactivated or CellChange.Deleted)
        {
            Silenced(change.Cell, changed.Time);
        }

        if (!_cells.TryGetValue(change.Cell, out ServedCell? cell))
        {
            if (!_admission.Admits(changed.Origin, _cells.Count))
            {
                return;
            }

            Index(_cells[change.Cell] = cell = new ServedCell { Id = change.Cell });
        }

        Apply(cell, change, changed.Tail<CellChangedEvent, Neighbour>(), changed.Header);
    }

    /// <summary>
    /// An X2 Setup has listed all the eNB's cells at that instant, so its other cells are gone (8.3.3.1).
    /// </summary>
    public void DeleteUnlisted(NodeId enb, in EventHeader setup)
    {
        foreach (ServedCell cell in CollectionsMarshal.AsSpan(_byGroup.GetValueOrDefault(enb.Group)))
        {
            if (cell.ListedTime != setup.Time && cell.State != CellState.Deleted && NodeOf(cell) == enb)
            {
                Silenced(cell.Id, setup.Time);
                Apply(cell, new CellChangedEvent { Change = CellChange.Deleted }, [], setup);
            }
        }
    }

    public void NextWindow()
    {
        _admission.NextWindow(_cells.Count);
        _neighbours.NextWindow();
    }

    public void Transfer(StateTransfer state)
    {
        state.Objects(_cells, cell => cell.Transfer(state));
        _admission.Transfer(state);
        _neighbours.Transfer(state);
        if (state.Loading)
        {
            _cells.Values.ToList().ForEach(Index);
        }
    }

    private static bool Same(in CellConfiguration a, in CellConfiguration b) =>
        MemoryMarshal.AsBytes(new ReadOnlySpan<CellConfiguration>(in a))
            .SequenceEqual(MemoryMarshal.AsBytes(new ReadOnlySpan<CellConfiguration>(in b)));

    private NodeId NodeOf(ServedCell cell) => cell.Node.IsNone && !cell.Id.IsNr ? idLengths.NodeOf(cell.Id) : cell.Node;

    private void Index(ServedCell cell) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_byGroup, cell.Id.Group, out _) ??= []).Add(cell);

    private void Apply(
        ServedCell cell, in CellChangedEvent change, ReadOnlySpan<Neighbour> neighbours, in EventHeader header)
    {
        CellState state = change.Change switch
        {
            CellChange.Deleted => CellState.Deleted,
            CellChange.Deactivated => CellState.Deactivated,
            CellChange.Reconfigured when cell.State == CellState.Deactivated => CellState.Deactivated,
            _ => CellState.Active,
        };
        bool differs = cell.Revision == 0 || state != cell.State;
        cell.State = state;
        cell.Node = change.Node.IsNone ? cell.Node : change.Node;
        if (change.Change < CellChange.Activated)
        {
            differs |= !cell.IsConfigured || !Same(cell.Configuration, change.Configuration);
            (cell.IsConfigured, cell.Configuration, cell.ListedTime) = (true, change.Configuration, header.Time);
        }

        if (differs)
        {
            cell.Revision++;
            CellRows.Write(output.Rows, header.Time, cell, NodeOf(cell), settings.Inventory);
        }

        if (_neighbours.Update(cell, change, neighbours, header) | differs)
        {
            Changed(cell.Id);
        }
    }
}
