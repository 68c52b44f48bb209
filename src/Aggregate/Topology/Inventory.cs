using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Topology;

/// <summary>
/// What the operator says of a cell. The name, site, region and vendor are the user's text. Coordinates are WGS 84
/// degrees, and the azimuth is degrees clockwise from north, from 0 to under 360.
/// </summary>
internal sealed record InventoryCell(
    CellId Cell, string? Name = null, double? Latitude = null, double? Longitude = null, int? Pci = null,
    int? Earfcn = null, int? EnbIdBits = null, double? Azimuth = null, string? Site = null, string? Region = null,
    string? Vendor = null);

/// <summary>The operator's list of cells. It never changes, so every thread reads the same one.</summary>
internal sealed class Inventory(IEnumerable<InventoryCell> cells)
{
    private readonly Dictionary<long, InventoryCell> _cells = cells.ToDictionary(cell => cell.Cell.Code);
    private ILookup<EnbGroup, InventoryCell>? _byGroup;
    private HashSet<NodeId>? _unusualEnbs;

    public static Inventory Empty { get; } = new([]);

    public IReadOnlyCollection<InventoryCell> Cells => _cells.Values;

    /// <summary>The eNBs whose ID is said to have another length than 20 bits.</summary>
    public HashSet<NodeId> UnusualEnbs => _unusualEnbs ??=
        [.. Cells.Where(cell => cell.EnbIdBits is not (null or NodeId.MacroBits)).Select(
            cell => cell.Cell.Node(cell.EnbIdBits!.Value))];

    public InventoryCell? Find(CellId cell) => _cells.GetValueOrDefault(cell.Code);

    public IEnumerable<InventoryCell> In(EnbGroup group) =>
        (_byGroup ??= Cells.ToLookup(cell => cell.Cell.Group))[group];

    public string? NameOf(CellId cell) => _cells.Count == 0 ? null : Find(cell)?.Name;

    /// <summary>The cell as a sentence names it: with its name, where it has one.</summary>
    public string Describe(CellId cell) => NameOf(cell) is { } name ? $"{name} ({cell})" : cell.ToString();
}
