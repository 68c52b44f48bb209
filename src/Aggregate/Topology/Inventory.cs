using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Topology;

/// <summary>What the operator says of a cell. The name is the user's text; coordinates are WGS 84 degrees.</summary>
internal sealed record InventoryCell(
    CellId Cell, string? Name = null, double? Latitude = null, double? Longitude = null, int? Pci = null,
    int? Earfcn = null, int? EnbIdBits = null);

/// <summary>The operator's list of cells. It never changes, so every thread reads the same one.</summary>
internal sealed class Inventory(IEnumerable<InventoryCell> cells)
{
    private readonly Dictionary<long, InventoryCell> _cells = cells.ToDictionary(cell => cell.Cell.Code);

    public static Inventory Empty { get; } = new([]);

    public IReadOnlyCollection<InventoryCell> Cells => _cells.Values;

    public InventoryCell? Find(CellId cell) => _cells.GetValueOrDefault(cell.Code);

    public string? NameOf(CellId cell) => Find(cell)?.Name;

    /// <summary>The cell as a sentence names it: with its name, where it has one.</summary>
    public string Describe(CellId cell) => NameOf(cell) is { } name ? $"{name} ({cell})" : cell.ToString();
}
