using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;

namespace X2Stream.Simulate.Faults;

// The faults of a cell, a site or its links, which show on many relations.
internal sealed partial class FaultPlanter
{
    /// <summary>A site on the grid's edge has too little traffic to show a fault soon.</summary>
    private const int FewestLinks = 5;

    private bool TryPlantAtSite(FaultKind kind, Cell cell, Link link)
    {
        Cell[] cells = kind is FaultKind.Congestion or FaultKind.SilentEnb ? cell.Enb.Cells : [cell];
        return cell.Enb.Links.Count >= FewestLinks && cells.All(IsFree) && kind switch
        {
            FaultKind.Congestion => FailingAt(kind, cells, Failure.NoRoom, dice.Between(0.35, 0.6)),
            FaultKind.FailingTarget => FailingAt(kind, cells, Failure.NeverArrives, dice.Between(0.6, 0.9)),
            FaultKind.SilentCell or FaultKind.SilentEnb => Asleep(kind, cells),
            FaultKind.RefusedSetup => Refused(link),
            _ => Anchor(kind, cell),
        };
    }

    private bool FailingAt(FaultKind kind, Cell[] cells, Failure failure, double share)
    {
        var fault = new RelationFault(Onset(120, 300), share) { Failure = failure };
        foreach (Relation relation in cells[0].Enb.Links.SelectMany(link => link.PeerOf(cells[0].Enb)!.Cells)
            .SelectMany(source => source.Relations).Where(relation => cells.Contains(relation.Target)))
        {
            relation.Fault = fault;
        }

        return Record(kind, cells, $"{Percent(share)} fail; {failure.Cause!.Name()}", fault.StartUs);
    }

    private bool Asleep(FaultKind kind, Cell[] cells)
    {
        long startUs = Onset(390, 450);
        Array.ForEach(cells, cell => cell.SleepsFromUs = startUs);
        return Record(kind, cells, "no handover in or out", startUs);
    }

    private bool Anchor(FaultKind kind, Cell cell)
    {
        if (cell.Enb.GnbLink is null)
        {
            return false;
        }

        double share = dice.Between(0.4, 0.6);
        (cell.RejectedAdditionShare, cell.DroppedSessionShare) =
            kind == FaultKind.ScgDrops ? (0.0, share) : (share, 0.0);
        return Record(kind, [cell], Percent(share), startUs: 0);
    }

    private bool Refused(Link link)
    {
        if (link.Client.Links.Count < FewestLinks || link.Server!.Links.Count < FewestLinks || !IsFree(link))
        {
            return false;
        }

        link.IsRefused = true;
        _faults.Add(new PlantedFault(
            FaultKind.RefusedSetup, null, null, null, link.Client.Id, link.Server.Id, TimeOf(0), default,
            Implied: false, "refused about once a minute"));
        return true;
    }

    private bool Record(FaultKind kind, Cell[] cells, string detail, long startUs)
    {
        _taken.UnionWith(cells);
        _faults.Add(new PlantedFault(
            kind, cells is [var only] ? only.Id : null, null, null, cells[0].Enb.Id, null, TimeOf(startUs), default,
            Implied: false, detail));
        return true;
    }
}
