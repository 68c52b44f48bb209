using System.Collections.Concurrent;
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

/// <summary>
/// The operator's list of cells, which every thread reads. One that names no PLMN describes the cells of whichever the
/// traffic has. It notes which cells it was asked for, but that changes no answer.
/// </summary>
internal sealed class Inventory
{
    private const int MostNoted = 100_000;

    private readonly Dictionary<CellId, InventoryCell> _listed;
    private readonly ILookup<EnbGroup, InventoryCell> _byGroup;
    private readonly ConcurrentDictionary<CellId, InventoryCell?> _asked = new();
    private readonly bool _lacksPlmn;
    private int _askedCount;

    public Inventory(IEnumerable<InventoryCell> cells)
    {
        _listed = cells.ToDictionary(cell => cell.Cell);
        _byGroup = _listed.Values.ToLookup(cell => cell.Cell.Group);
        _lacksPlmn = _listed.Count > 0 && _listed.Keys.All(cell => cell.Plmn == NoPlmn);
        UnusualEnbs = _listed.Values.Where(cell => cell.EnbIdBits is not (null or NodeId.MacroBits))
            .Select(cell => cell.Cell.Node(cell.EnbIdBits!.Value))
            .ToHashSet(EqualityComparer<NodeId>.Create((a, b) => KeyOf(a) == KeyOf(b), a => KeyOf(a).GetHashCode()));
    }

    /// <summary>The PLMN of the cells of an inventory that names none.</summary>
    public static Plmn NoPlmn => new(0xFFFFFF);

    public static Inventory Empty { get; } = new([]);

    /// <summary>Without a PLMN, they have that of the cells found so far, and until then there are none.</summary>
    public IReadOnlyCollection<InventoryCell> Cells => !_lacksPlmn ? _listed.Values
        : PlmnsFound() is [var plmn, ..] ? [.. _listed.Values.Select(cell => Within(plmn, cell))]
        : [];

    /// <summary>The cells as they are listed, perhaps with <see cref="NoPlmn"/>.</summary>
    public IReadOnlyCollection<InventoryCell> Listed => _listed.Values;

    /// <summary>The eNBs whose ID is said to have another length than 20 bits.</summary>
    public HashSet<NodeId> UnusualEnbs { get; }

    /// <summary>Made at its first use. Two threads may each make one, and they are alike.</summary>
    public SiteMap Sites => field ??= new SiteMap(_listed.Values);

    public InventoryCell? Find(CellId cell)
    {
        InventoryCell? found = null;
        if (_listed.Count > 0 && !cell.IsNone && !cell.IsNr && !_asked.TryGetValue(cell, out found))
        {
            found = _listed.GetValueOrDefault(_lacksPlmn ? CellId.Eutran(NoPlmn, (uint)cell.Identity) : cell);
            found = found is null ? null : Within(cell.Plmn, found);
            if (_askedCount < MostNoted && _asked.TryAdd(cell, found))
            {
                Interlocked.Increment(ref _askedCount);
            }
        }

        return found;
    }

    public IEnumerable<InventoryCell> In(EnbGroup group) => !_lacksPlmn ? _byGroup[group]
        : _byGroup[new EnbGroup(KeyOf(new NodeId(group.Code)).Code)]
            .Select(cell => Within(new NodeId(group.Code).Plmn, cell));

    /// <summary>See <see cref="SiteMap.Nearest"/>.</summary>
    public CellId Nearest(CellId from, int pci, int earfcn) =>
        Find(from) is { } listed && Sites.Nearest(listed, pci, earfcn) is { } nearest
            ? _lacksPlmn ? Within(from.Plmn, nearest).Cell : nearest.Cell
            : default;

    /// <summary>See <see cref="SiteMap.SitesBetween"/>; 0 where a place is not known.</summary>
    public int SitesBetween(CellId one, CellId other, int earfcn, int most) =>
        (Placed(one), Placed(other)) is ({ } from, { } to) ? Sites.SitesBetween(from, to, earfcn, most) : 0;

    public double? DistanceKm(CellId one, CellId other) =>
        (Placed(one), Placed(other)) is ({ } from, { } to) ? SiteMap.DistanceKm(from, to) : null;

    public string? NameOf(CellId cell) => Find(cell)?.Name;

    /// <summary>The cell as a sentence names it: with its name, where it has one.</summary>
    public string Describe(CellId cell) => NameOf(cell) is { } name ? $"{name} ({cell})" : cell.ToString();

    /// <summary>Says so where the inventory does not seem to be that of the traffic so far.</summary>
    public IEnumerable<string> Doubts()
    {
        CellId[] missing = [.. _asked.Where(each => each.Value is null).Select(each => each.Key)];
        if (missing.Length * 2 > _askedCount)
        {
            CellId example = _listed.Keys.First();
            yield return $"The inventory has only {_askedCount - missing.Length} of the {_askedCount} cells seen. "
                + $"It lacks {missing.MinBy(cell => cell.Code)}, and its first is "
                + $"{(_lacksPlmn ? $"ECI {example.Identity}" : example)}; check its PLMN and its columns of IDs.";
        }

        if (_lacksPlmn && PlmnsFound() is { Length: > 1 } plmns)
        {
            yield return $"The inventory names no PLMN, and its cells were found in {string.Join(" and ", plmns)}; "
                + "give the right one with --plmn.";
        }
    }

    private static InventoryCell Within(Plmn plmn, InventoryCell cell) =>
        cell.Cell.Plmn == plmn ? cell : cell with { Cell = CellId.Eutran(plmn, (uint)cell.Cell.Identity) };

    private InventoryCell? Placed(CellId cell) => Find(cell) is { } found && SiteMap.HasPlace(found) ? found : null;

    private NodeId KeyOf(NodeId node) => _lacksPlmn ? NodeId.Of(NoPlmn, node.Id, node.Bits, node.IsGnb) : node;

    /// <summary>The few with most cells, the first with most.</summary>
    private Plmn[] PlmnsFound() => [.. _asked.Where(each => each.Value is not null).CountBy(each => each.Key.Plmn)
        .OrderByDescending(each => (each.Value, each.Key.Octets)).Take(3).Select(each => each.Key)];
}
