using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Faults;

/// <summary>Spoils a healthy grid. No two faults share a cell, so that each can be told from the others.</summary>
internal sealed partial class FaultPlanter(Grid grid, Dice dice, SimulationOptions options)
{
    // A faulty relation lies on a main road, so that there is enough traffic to show it.
    private const float RoadWeight = 5;
    private const int Tries = 500;

    private readonly HashSet<Cell> _taken = [];
    private readonly List<PlantedFault> _faults = [];

    /// <summary>A fault is left out where there is no room for it, or where only a set-up would show it.</summary>
    public IReadOnlyList<PlantedFault> Plant()
    {
        foreach (FaultKind kind in options.Faults.Where(kind => !options.MidAssociation || !NeedsSetup(kind)))
        {
            for (int tries = 0; tries < Tries && !TryPlant(kind, dice.Pick(grid.Cells)); tries++)
            {
                // Another cell may have room.
            }
        }

        RecordImpliedConfusions();
        return _faults;
    }

    private static bool NeedsSetup(FaultKind kind) => kind is FaultKind.PciCollision or FaultKind.PciConfusion
        or FaultKind.OneWayNeighbour or FaultKind.MissingNeighbour or FaultKind.RefusedSetup;

    private bool TryPlant(FaultKind kind, Cell cell)
    {
        Relation relation = dice.Pick(cell.Relations);
        if (relation is not { IsBorder: true, Link: { FlapsFromUs: null, IsRefused: false } }
            || !IsFree(cell) || !IsFree(relation.Target))
        {
            return false;
        }

        return kind switch
        {
            FaultKind.LowSuccessRate => Failing(kind, cell, relation, startUs: 0, dice.Between(0.42, 0.72)),
            FaultKind.SuccessRateDrop =>
                Failing(kind, cell, relation, Onset(330, 420), dice.Between(0.62, 0.82)),
            FaultKind.PingPong => PingPong(cell, relation),
            FaultKind.TooEarly => Misplaced(kind, cell, relation, comesBackIn: cell),
            FaultKind.WrongCell => Misplaced(kind, cell, relation, cell.Neighbours.FirstOrDefault(third =>
                IsFree(third) && third.Enb != cell.Enb && third.Enb != relation.Target.Enb
                && relation.Target.Lists(third))),
            FaultKind.PciCollision => Collision(cell, relation.Target),
            FaultKind.PciConfusion => Confusion(cell, relation.Target),
            FaultKind.OneWayNeighbour => OneWay(cell, relation.Target),
            FaultKind.MissingNeighbour => Missing(cell, relation),
            FaultKind.UplinkInterference => Interference(cell, relation.Target),
            FaultKind.FlappingLink => Flapping(relation.Link),
            FaultKind.TooLate or FaultKind.BearerRefusals or FaultKind.ConditionalFailures =>
                Lossy(kind, cell, relation),
            FaultKind.PciMod3 => PciMod3(cell, relation.Target),
            FaultKind.Overshoot => Overshoot(cell),
            FaultKind.UnknownPci => UnknownPci(cell),
            FaultKind.CoverageHole => CoverageHole(cell, relation),
            FaultKind.A3Overlap => A3Overlap(cell, relation),
            _ => TryPlantAtSite(kind, cell, relation.Link),
        };
    }

    private bool Failing(FaultKind kind, Cell cell, Relation relation, long startUs, double successRate)
    {
        Failure failure = dice.Pick(Failure.Lasting);
        PutOnRoad(cell, relation, kind == FaultKind.SuccessRateDrop ? 1.6f * RoadWeight : RoadWeight);
        relation.Fault = new RelationFault(startUs, 1 - successRate) { Failure = failure };
        return Record(kind, cell, relation.Target, $"{Percent(successRate)} succeed; {failure.Cause!.Name()}", startUs);
    }

    private bool Lossy(FaultKind kind, Cell cell, Relation relation)
    {
        float share = (float)dice.Between(0.3, 0.45);
        PutOnRoad(cell, relation, RoadWeight);
        relation.LossShare = kind == FaultKind.TooLate ? share : 0;
        relation.OffsetDb = kind == FaultKind.TooLate ? -4 : 0;
        relation.RefusedCandidateShare = kind == FaultKind.ConditionalFailures ? share : 0;
        relation.RefusesBearers = kind == FaultKind.BearerRefusals;
        return Record(kind, cell, relation.Target, relation.RefusesBearers ? "the last of several" : Percent(share));
    }

    private bool PingPong(Cell cell, Relation relation)
    {
        PutOnRoad(cell, relation, RoadWeight / 2);
        relation.ReturnShare = relation.Target.RelationTo(cell)!.ReturnShare = (float)dice.Between(0.5, 0.7);
        relation.OffsetDb = relation.Target.RelationTo(cell)!.OffsetDb = 3;
        return Record(FaultKind.PingPong, cell, relation.Target, $"{Percent(relation.ReturnShare)} turn straight back");
    }

    private bool Misplaced(FaultKind kind, Cell cell, Relation relation, Cell? comesBackIn)
    {
        if (comesBackIn is null)
        {
            return false;
        }

        PutOnRoad(cell, relation, RoadWeight);
        relation.Fault = new RelationFault(0, dice.Between(0.25, 0.4)) { ComesBackIn = comesBackIn };
        relation.OffsetDb = kind == FaultKind.TooEarly ? 4 : 0;
        string detail = $"{Percent(relation.Fault.Share)} lose the target";
        return Record(kind, cell, relation.Target, detail, third: comesBackIn == cell ? null : comesBackIn);
    }

    private bool Collision(Cell cell, Cell neighbour)
    {
        neighbour.Pci = cell.Pci;
        return Record(FaultKind.PciCollision, cell, neighbour, $"PCI {cell.Pci}");
    }

    private bool Confusion(Cell cell, Cell neighbour)
    {
        Cell? twin =
            cell.Neighbours.FirstOrDefault(twin => IsFree(twin) && twin != neighbour && !twin.Lists(neighbour));
        if (twin is null)
        {
            return false;
        }

        twin.Pci = neighbour.Pci;
        return Record(FaultKind.PciConfusion, cell, neighbour, $"PCI {twin.Pci}", third: twin);
    }

    private bool OneWay(Cell cell, Cell neighbour)
    {
        neighbour.Relations.Remove(neighbour.RelationTo(cell)!);
        return Record(FaultKind.OneWayNeighbour, cell, neighbour, "only the first lists the other");
    }

    private bool Missing(Cell cell, Relation beside)
    {
        Link link = dice.Pick(cell.Enb.Links);
        Cell? unlisted = Array.Find(link.PeerOf(cell.Enb)!.Cells, other => IsFree(other) && !cell.Lists(other));
        if (unlisted is null || link.FlapsFromUs is not null)
        {
            return false;
        }

        cell.Relations.Add(new Relation(unlisted, link) { IsListed = false, Weight = (float)dice.Between(2, 3) });

        // Enough UEs come the other way to make up for those that the cell loses.
        beside.Target.RelationTo(cell)!.Weight += 2;
        return Record(FaultKind.MissingNeighbour, cell, unlisted, "UEs lose the first and come back in the other");
    }

    // No cell across a border has the victim's band, so the suspect's HII alone flags the block.
    private bool Interference(Cell victim, Cell suspect)
    {
        int count = 12 + dice.Below(13), first = PrbMask.BandStart(victim) + dice.Below(PrbMask.BandPrbs - count);
        var fault = new InterferenceFault(victim, suspect, PrbMask.Block(first, count), Onset(60, 240));
        victim.Interference = suspect.Interference = fault;
        string detail = $"PRBs {first} to {first + count - 1}";
        return Record(FaultKind.UplinkInterference, victim, suspect, detail, fault.StartUs);
    }

    private bool Flapping(Link link)
    {
        if (!IsFree(link))
        {
            return false;
        }

        link.FlapsFromUs = Onset(90, 240);
        _faults.Add(new PlantedFault(
            FaultKind.FlappingLink, null, null, null, link.Client.Id, link.Server!.Id, TimeOf(link.FlapsFromUs.Value),
            default, Implied: false, "aborts about once a minute"));
        return true;
    }

    // Two cells with one PCI confuse every cell that lists them both.
    private void RecordImpliedConfusions()
    {
        foreach (Cell cell in _taken.SelectMany(cell => cell.Neighbours.Append(cell)).Distinct().ToArray())
        {
            foreach (Cell[] twins in cell.Neighbours.GroupBy(other => other.Pci).Select(group => group.ToArray()))
            {
                if (twins.Length > 1 && !_faults.Exists(fault => fault.Kind == FaultKind.PciConfusion
                    && fault.Cell == cell.Id && twins.Any(twin => twin.Id == fault.OtherCell)))
                {
                    Record(FaultKind.PciConfusion, cell, twins[0], $"PCI {twins[0].Pci}", third: twins[1]);
                    _faults[^1] = _faults[^1] with { Implied = true };
                }
            }
        }
    }

    private static void PutOnRoad(Cell cell, Relation relation, float weight) =>
        relation.Weight = relation.Target.RelationTo(cell)!.Weight = weight;

    private static string Percent(double share) => $"{(int)Math.Round(100 * share)} %";

    private bool IsFree(Cell cell) => !_taken.Contains(cell);

    private bool IsFree(Link link) => !link.Client.Cells.Concat(link.Server!.Cells).Any(cell =>
        !IsFree(cell) && cell.Relations.Exists(relation => relation.Link == link && !IsFree(relation.Target)));

    /// <summary>Between two seconds of the first 15 minutes, which a long run stretches to its length.</summary>
    private long Onset(double earliest, double latest)
    {
        bool stretches = options.Duration.TotalHours >= 12 && options.Duration != SimulationOptions.Endless;
        return (long)(dice.Seconds(earliest, latest) * (stretches ? options.Duration.TotalMinutes / 15 : 1));
    }

    private DateTimeOffset TimeOf(long us) => options.Start.AddTicks(us * TimeSpan.TicksPerMicrosecond);

    private bool Record(FaultKind kind, Cell cell, Cell other, string detail, long startUs = 0, Cell? third = null)
    {
        _taken.UnionWith([cell, other, third ?? cell]);
        _faults.Add(new PlantedFault(
            kind, cell.Id, other.Id, third?.Id, cell.Enb.Id, other.Enb.Id, TimeOf(startUs), default,
            Implied: false, detail));
        return true;
    }
}
