using System.Numerics;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Radio;

/// <summary>What a UE hears at one place. Neighbours are by PCI, the strongest first.</summary>
internal sealed record Measurement(double RsrpDbm, (int Pci, double RsrpDbm)[] Neighbours);

/// <summary>A macro cell in a town: the path loss and antenna pattern of TR 36.814, annex A.2.1.1.</summary>
internal static class PathLoss
{
    // The reference signal's power and the antenna's gain, less the loss in a car.
    private const double RadiatedDbm = 18 + 16 - 10;
    private const double BeamWidthDegrees = 70, FrontToBackDb = 25, ShadowingDb = 3, ScatterKm = 0.06;

    // A UE detects no cell so far under the strongest.
    private const double DetectedDb = 12;
    private const int MaxReported = 8;

    /// <summary>A UE measures between its cell and the one that it is heading for.</summary>
    public static Measurement Between(Cell serving, Cell next, Dice dice)
    {
        Complex place = ((serving.CentreKm + next.CentreKm) / 2)
            + new Complex(dice.Between(-ScatterKm, ScatterKm), dice.Between(-ScatterKm, ScatterKm));
        double shadeDb = serving.RelationTo(next)?.ShadeDb ?? 0, own = Level(serving);
        List<(int Pci, double RsrpDbm)> heard =
            [.. serving.Relations.Select(relation => (relation.Target.Pci, Level(relation.Target)))];
        double strongest = Math.Max(own, heard.Max(cell => cell.RsrpDbm));
        if (serving.IntruderPci is int pci)
        {
            heard.Add((pci, strongest + dice.Between(-3, 5)));
        }

        return new Measurement(own, [.. heard.Where(cell => cell.RsrpDbm > strongest - DetectedDb)
            .Where(cell => cell.Pci != serving.Pci).OrderByDescending(cell => cell.RsrpDbm)
            .DistinctBy(cell => cell.Pci).Take(MaxReported)]);

        double Level(Cell cell) => RsrpDbm(cell, place) - shadeDb + (ShadowingDb * 2 * (dice.Share() - dice.Share()));
    }

    private static double RsrpDbm(Cell cell, Complex placeKm)
    {
        Complex way = placeKm - cell.SiteKm;
        double offAxis = double.RadiansToDegrees((way / (cell.CentreKm - cell.SiteKm)).Phase) / BeamWidthDegrees;
        return RadiatedDbm - Math.Min(12 * offAxis * offAxis, FrontToBackDb)
            - 128.1 - (37.6 * Math.Log10(Math.Max(way.Magnitude, 0.035)));
    }
}
