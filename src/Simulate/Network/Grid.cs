using System.Numerics;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Network;

/// <summary>
/// A healthy network: sites on a triangular grid, each with three hexagonal cells like a clover leaf.
/// Lengths are in distances between sites.
/// </summary>
internal sealed class Grid
{
    private const double SiteDistanceKm = 0.9, KmPerDegree = 111.2, SouthDegrees = 52, WestDegrees = 10;
    private const double GnbShare = 0.5;

    // The centres of cells that share a border are 0.58 apart; then come rings at 1 and at 1.15.
    private const double BorderReach = 0.6, FirstRingReach = 1.05, SecondRingReach = 1.2, SecondSiteRingReach = 1.8;

    // A PCI returns only after this many columns or rows: 168 groups of three.
    private const int PciColumns = 12, PciRows = 14;

    private readonly Dice _dice;
    private readonly int _columns;
    private readonly double _spread;

    public Grid(SimulationOptions options, Dice dice)
    {
        (_dice, _spread) = (dice, options.Spread);
        _columns = (int)Math.Ceiling(Math.Sqrt(options.Enbs));
        Complex townCentre = new(dice.Between(1.5, 4), dice.Between(1.5, 3));
        for (int index = 0; index < options.Enbs; index++)
        {
            AddSite(index, townCentre);
        }

        bool secondRing = options.Neighbours > 6;
        foreach (Enb enb in Enbs)
        {
            Relate(enb, enb, null, FirstRingReach);
            foreach (Enb other in LaterSitesNear(enb, secondRing ? SecondSiteRingReach : FirstRingReach))
            {
                var link = new Link(enb, other);
                Links.Add(link);
                enb.Links.Add(link);
                other.Links.Add(link);
                Relate(enb, other, link, secondRing ? SecondRingReach : FirstRingReach);
            }

            if (dice.Chance(GnbShare * enb.Busyness))
            {
                Links.Add(enb.GnbLink = new Link(enb, null));
            }
        }
    }

    public List<Enb> Enbs { get; } = [];

    public List<Cell> Cells { get; } = [];

    public List<Link> Links { get; } = [];

    /// <summary>The weight that crowds add to relations. They bring their own UEs.</summary>
    public double CrowdWeight { get; set; }

    private Complex PlaceOf(int index)
    {
        (int row, int column) = Math.DivRem(index, _columns);
        return new Complex(column + (row % 2 / 2.0), row * Math.Sqrt(3) / 2);
    }

    private static Complex ToCentre(int sector) =>
        Complex.FromPolarCoordinates(1.0 / 3, sector * Math.Tau / Enb.Sectors);

    private Complex CentreOf(Cell cell) => PlaceOf(cell.Enb.Index) + ToCentre(cell.Sector);

    private void AddSite(int index, Complex townCentre)
    {
        // Busy centres and quiet outskirts repeat about every eight sites.
        Complex fromCentre = PlaceOf(index) - townCentre;
        double town = (Math.Cos(fromCentre.Real * 0.8) + Math.Cos(fromCentre.Imaginary * 0.8)) / 2;
        var enb = new Enb(index)
        {
            Busyness = (0.9 + (0.5 * town)) * _dice.Between(0.8, 1.2),
            TellsTenths = _dice.Chance(0.8),
        };
        Enbs.Add(enb);

        Complex offGrid = new(_dice.Between(-0.12, 0.12), _dice.Between(-0.12, 0.12));
        Complex km = (PlaceOf(index) + offGrid) * SiteDistanceKm;
        int pciGroup = (index % _columns % PciColumns) + (index / _columns % PciRows * PciColumns);
        for (int sector = 0; sector < Enb.Sectors; sector++)
        {
            Cells.Add(enb.Cells[sector] = new Cell(enb, sector)
            {
                Latitude = SouthDegrees + (km.Imaginary / KmPerDegree),
                Longitude = WestDegrees + (km.Real / KmPerDegree / Math.Cos(double.DegreesToRadians(SouthDegrees))),
                SiteKm = km,
                CentreKm = km + (ToCentre(sector) * SiteDistanceKm),
                Pci = (pciGroup * Enb.Sectors) + sector,
            });
        }
    }

    private IEnumerable<Enb> LaterSitesNear(Enb enb, double reach) =>
        (from rows in Enumerable.Range(0, 3)
         from columns in Enumerable.Range(-2, 5)
         let index = enb.Index + (rows * _columns) + columns
         where index > enb.Index && index < Enbs.Count && (PlaceOf(index) - PlaceOf(enb.Index)).Magnitude < reach
         select Enbs[index]).Distinct();

    private void Relate(Enb enb, Enb other, Link? link, double reach)
    {
        foreach (Cell cell in enb.Cells)
        {
            foreach (Cell neighbour in other.Cells.AsSpan(link is null ? cell.Sector + 1 : 0))
            {
                double distance = (CentreOf(cell) - CentreOf(neighbour)).Magnitude;
                if (distance < reach)
                {
                    bool border = distance < BorderReach;
                    double weight = (link is null ? 0.6 : border ? 1 : 0.1) * _dice.Between(0.5, 1.6)
                        * Math.Sqrt(enb.Busyness * other.Busyness)
                        * (_spread > 1 ? Math.Pow(_spread, -_dice.Share()) : 1);
                    double returnShare = _dice.Between(0.005, 0.06);
                    cell.Relations.Add(Towards(neighbour, link, border, weight, returnShare));
                    neighbour.Relations.Add(Towards(cell, link, border, weight, returnShare));
                }
            }
        }
    }

    private Relation Towards(Cell target, Link? link, bool border, double weight, double returns) => new(target, link)
    {
        IsBorder = border,
        Weight = (float)weight,
        ReturnShare = (float)returns,
        FailureShare =
            (float)(0.004 + (0.018 * _dice.Share() * _dice.Share() * target.Enb.Busyness) + (border ? 0 : 0.006)),
    };
}
