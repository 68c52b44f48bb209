using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Faults;

// The faults that only RRC containers show.
internal sealed partial class FaultPlanter
{
    // Interference costs a cell a few of its UEs, too few for any one relation to seem too late. A capture has only
    // their reports, so the cell is a busy one.
    private const float InterferedLossShare = 0.035f, CrowdWeight = 3 * RoadWeight;
    private const int PciCount = 504, FewestSitesBetween = 8, MostSitesBetween = 16;

    private bool CoverageHole(Cell cell, Relation relation)
    {
        Relation back = relation.Target.RelationTo(cell)!;
        PutOnRoad(cell, relation, RoadWeight / 2);
        relation.ShadeDb = back.ShadeDb = 40;
        relation.LossShare = back.LossShare = (float)dice.Between(0.25, 0.4);
        return Record(FaultKind.CoverageHole, cell, relation.Target, $"{Percent(relation.LossShare)} lose every cell");
    }

    private bool A3Overlap(Cell cell, Relation relation)
    {
        Relation back = relation.Target.RelationTo(cell)!;
        (relation.OffsetDb, back.OffsetDb) = (5 + dice.Below(2), 4 + dice.Below(2));
        relation.ReturnShare = back.ReturnShare = 0.08f;
        return Record(
            FaultKind.A3Overlap, cell, relation.Target, $"cell offsets of {relation.OffsetDb} and {back.OffsetDb} dB");
    }

    private bool UnknownPci(Cell cell)
    {
        if (!HasWaysOut(cell))
        {
            return false;
        }

        Interfere(cell, FarthestPci(cell, remainder: dice.Below(3)));
        return Record(FaultKind.UnknownPci, [cell], $"PCI {cell.IntruderPci}", startUs: 0);
    }

    private bool PciMod3(Cell cell, Cell neighbour)
    {
        if (WaysOut(cell, cell.Pci).Length < 2 || WaysOut(neighbour, cell.Pci).Length < 1)
        {
            return false;
        }

        neighbour.Pci = FarthestPci(neighbour, cell.Pci % 3);
        Interfere(cell, neighbour.Pci);
        Interfere(neighbour, cell.Pci);
        return Record(FaultKind.PciMod3, cell, neighbour, $"PCIs {cell.Pci} and {neighbour.Pci}");
    }

    private bool Overshoot(Cell far)
    {
        Cell[] near = [.. grid.Cells.Where(cell => KmBetween(cell, far) < 5)];
        Cell? victim = Array.Find(near, cell => IsFree(cell) && HasWaysOut(cell)
            && SitesBetween(cell) is >= FewestSitesBetween and <= MostSitesBetween
            && !near.Any(twin => twin != far && twin.Pci == far.Pci));
        if (victim is null)
        {
            return false;
        }

        Interfere(victim, far.Pci);
        return Record(FaultKind.Overshoot, far, victim, FormattableString.Invariant($"{KmBetween(far, victim):F1} km"));

        int SitesBetween(Cell cell) => near.Count(other => other.Sector == 0
            && (other.SiteKm - ((cell.SiteKm + far.SiteKm) / 2)).Magnitude < (KmBetween(cell, far) / 2) - 0.15);
    }

    private static bool HasWaysOut(Cell cell) => WaysOut(cell, cell.Pci).Length >= 2;

    /// <summary>The borders with other sites that UEs cross all along, to cells of another PCI modulo 3.</summary>
    private static Relation[] WaysOut(Cell cell, int pci) => [.. cell.Relations.Where(relation =>
        relation is { IsBorder: true, Fault: null, LossShare: 0, Link: { IsRefused: false, FlapsFromUs: null } }
        && relation.Target.SleepsFromUs == long.MaxValue && relation.Target.Lists(cell)
        && relation.Target.Pci % 3 != pci % 3)];

    private static double KmBetween(Cell one, Cell other) => (one.SiteKm - other.SiteKm).Magnitude;

    private void Interfere(Cell cell, int pci)
    {
        cell.IntruderPci = pci;
        Relation[] ways = WaysOut(cell, cell.Pci);
        foreach (Relation relation in ways)
        {
            relation.LossShare = InterferedLossShare;
            relation.Weight += CrowdWeight / ways.Length;
            relation.Target.RelationTo(cell)!.Weight += CrowdWeight / ways.Length;
            grid.CrowdWeight += 2 * CrowdWeight / ways.Length;
        }
    }

    /// <summary>The PCI with that remainder modulo 3 that is used farthest from the cell, if at all.</summary>
    private int FarthestPci(Cell cell, int remainder)
    {
        double[] nearestKm = [.. Enumerable.Repeat(double.MaxValue, PciCount)];
        foreach (Cell other in grid.Cells)
        {
            foreach (int pci in (ReadOnlySpan<int>)[other.Pci, other.IntruderPci ?? other.Pci])
            {
                nearestKm[pci] = Math.Min(nearestKm[pci], KmBetween(cell, other));
            }
        }

        return Enumerable.Range(0, PciCount).Where(pci => pci % 3 == remainder).MaxBy(pci => (nearestKm[pci], pci));
    }
}
