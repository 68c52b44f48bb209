namespace X2Stream.Aggregate.Topology;

/// <summary>
/// Where an inventory's cells are. The earth is taken as flat around each question, which is good for the few tens of
/// kilometres over which a cell can be heard.
/// </summary>
internal sealed class SiteMap
{
    private const double KmPerDegree = 111.2;

    /// <summary>Antennas this near each other are one site.</summary>
    private const double SiteKm = 0.1;

    private readonly Dictionary<int, InventoryCell[]> _byPci;
    private readonly InventoryCell[] _southToNorth;
    private readonly double[] _latitudes;

    public SiteMap(IReadOnlyCollection<InventoryCell> cells)
    {
        _southToNorth = [.. cells.Where(HasPlace).OrderBy(cell => (cell.Latitude, cell.Cell.Code))];
        _latitudes = Array.ConvertAll(_southToNorth, cell => cell.Latitude!.Value);
        _byPci = cells.Where(cell => cell.Pci is not null).GroupBy(cell => cell.Pci!.Value)
            .ToDictionary(group => group.Key, group => group.ToArray());
    }

    public static bool HasPlace(InventoryCell cell) => cell is { Latitude: not null, Longitude: not null };

    /// <summary>Both must have a place.</summary>
    public static double DistanceKm(InventoryCell from, InventoryCell to) => KmPerDegree * double.Hypot(
        DegreesEast(from, to) * Math.Cos(double.DegreesToRadians((from.Latitude + to.Latitude)!.Value / 2)),
        (to.Latitude - from.Latitude)!.Value);

    /// <summary>
    /// The other cell with that PCI and carrier that is nearest, or the only one where places are not known. Null where
    /// a site has several, as it may for a carrier that is not known (negative).
    /// </summary>
    public InventoryCell? Nearest(InventoryCell from, int pci, int earfcn)
    {
        InventoryCell? nearest = null;
        double least = double.MaxValue, second = double.MaxValue;
        foreach (InventoryCell cell in _byPci.GetValueOrDefault(pci) ?? [])
        {
            if (cell.Cell.Identity != from.Cell.Identity && (earfcn < 0 || (cell.Earfcn ?? earfcn) == earfcn))
            {
                // A cell without a place is farther than any with one, and as far as any other without.
                double km = HasPlace(from) && HasPlace(cell) ? DistanceKm(from, cell) : 1e6;
                (nearest, least, second) = km < least ? (cell, km, least) : (nearest, least, Math.Min(second, km));
            }
        }

        return second - least < SiteKm ? null : nearest;
    }

    /// <summary>
    /// The other sites with a cell on the carrier in the circle that has the two at the ends of a diameter, up to a
    /// most. A site's first ring of neighbours has none there, whatever the distance between sites.
    /// </summary>
    public int SitesBetween(InventoryCell one, InventoryCell other, int earfcn, int most)
    {
        InventoryCell middle = one with
        {
            Latitude = (one.Latitude + other.Latitude) / 2,
            Longitude = one.Longitude + (DegreesEast(one, other) / 2),
        };
        double radius = (DistanceKm(one, other) / 2) - SiteKm, south = middle.Latitude!.Value - (radius / KmPerDegree);
        int at = Array.BinarySearch(_latitudes, south);
        List<InventoryCell> sites = [];
        for (at = at < 0 ? ~at : at; at < _latitudes.Length && sites.Count < most; at++)
        {
            InventoryCell cell = _southToNorth[at];
            if (_latitudes[at] > south + (2 * radius / KmPerDegree))
            {
                break;
            }

            if ((cell.Earfcn ?? earfcn) == earfcn && DistanceKm(middle, cell) < radius
                && !sites.Exists(site => DistanceKm(site, cell) < SiteKm))
            {
                sites.Add(cell);
            }
        }

        return sites.Count;
    }

    private static double DegreesEast(InventoryCell from, InventoryCell to) =>
        Math.IEEERemainder((to.Longitude - from.Longitude)!.Value, 360);
}
