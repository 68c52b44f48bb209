using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>
/// What changes in a network over the days before a morning, so that a history has something to compare: a PCI
/// collision is mended, one link is retired and another brought into service, and a busy relation begins to fail.
/// </summary>
internal sealed class NetworkChanges(World world, Grid grid, LinkLife links)
{
    private const long HourUs = 60 * Scheduler.Minute;

    public void Start(IReadOnlyList<PlantedFault> faults, TimeSpan morning)
    {
        long morningUs = (long)morning.TotalMicroseconds;
        void At(long timeUs, IEnumerable<long> script) =>
            world.Clock.Start(script.GetEnumerator(), Math.Max(timeUs, Scheduler.Minute));

        if (faults.FirstOrDefault(fault => fault.Kind == FaultKind.PciCollision) is { } collision)
        {
            Cell cell = grid.Cells.First(cell => cell.Id == collision.Cell);
            Relation relation = cell.Relations.First(relation => relation.Target.Id == collision.OtherCell);
            relation.Fault = new RelationFault(0, 0.6) { Failure = Failure.NeverArrives };
            At(morningUs * 6 / 10, GiveAnotherPci(relation));
        }

        // The busiest relations between eNBs that no fault has touched, each on a link of its own.
        HashSet<string?> touched = [.. faults.SelectMany(fault => new[] { fault.Enb, fault.OtherEnb })];
        int Touches(Link link) =>
            (touched.Contains(link.Client.Id) ? 1 : 0) + (touched.Contains(link.Server!.Id) ? 1 : 0);
        Relation[] healthy =
        [
            .. grid.Cells.SelectMany(cell => cell.Relations)
                .Where(relation =>
                    relation is { Fault: null, IsListed: true, Link: { FlapsFromUs: null, IsRefused: false } })
                .OrderBy(relation => Touches(relation.Link!)).ThenByDescending(relation => relation.Weight)
                .DistinctBy(relation => relation.Link),
        ];
        if (healthy is [var failing, var retired, var added, ..])
        {
            failing.Fault = new RelationFault(morningUs - (14 * HourUs), 0.45) { Failure = Failure.NoRoom };
            At(morningUs - (26 * HourUs),
                links.Pause(retired.Link!, (long)SimulationOptions.Endless.TotalMicroseconds));
            At(0, links.Pause(added.Link!, Math.Max(0, morningUs - (20 * HourUs))));
        }
    }

    /// <summary>The eNB restarts its links, and their set-ups tell the neighbours.</summary>
    private IEnumerable<long> GiveAnotherPci(Relation relation)
    {
        Cell cell = relation.Target;
        cell.Pci = Enumerable.Range(0, 504).Except(grid.Cells.Select(other => other.Pci)).FirstOrDefault(cell.Pci);
        relation.Fault = null;
        foreach (Cell other in grid.Cells)
        {
            (other.HandoverCommand, other.SourceConfig, other.Enb.ServedCells) = (null, null, null);
        }

        foreach (long pause in cell.Enb.Links.Where(link => link is { IsUp: true, FlapsFromUs: null })
            .SelectMany(link => links.Pause(link, 0)))
        {
            yield return pause;
        }
    }
}
