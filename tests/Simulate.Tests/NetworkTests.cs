using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Tests;

public sealed class NetworkTests
{
    [Theory]
    [InlineData(2, 6)]
    [InlineData(7, 12)]
    [InlineData(36, 6)]
    [InlineData(700, 6)]
    [InlineData(700, 12)]
    public void A_healthy_network_has_a_sound_plan(int enbs, int neighbours)
    {
        var simulation = new Simulation(new() { Enbs = enbs, Neighbours = neighbours, Faults = [] });

        Assert.Empty(Flaws(simulation));
        Assert.Equal(3 * enbs, simulation.Cells.DistinctBy(cell => cell.Name).Count());
        Assert.All(simulation.Cells, cell => Assert.InRange(cell.Pci, 0, 503));
        Assert.All(simulation.Cells, cell => Assert.InRange(cell.Enb.Links.Count, 1, neighbours));
        Assert.True(enbs < 36 || simulation.Cells.Any(cell => cell.Enb.Links.Count == neighbours));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(12)]
    public void Every_flaw_of_the_plan_is_in_the_truth(int neighbours)
    {
        for (int seed = 1; seed <= 20; seed++)
        {
            var simulation = new Simulation(new() { Seed = seed, Neighbours = neighbours });
            IEnumerable<string> recorded = simulation.Faults.Select(fault => fault.Kind switch
            {
                FaultKind.PciCollision => Flaw("collision", null, fault.Cell, fault.OtherCell),
                FaultKind.PciConfusion => Flaw("confusion", fault.Cell, fault.OtherCell, fault.ThirdCell),
                FaultKind.OneWayNeighbour => Flaw("one way", fault.Cell, fault.OtherCell),
                _ => null,
            });
            PlantedFault[] planted = [.. simulation.Faults.Where(fault => !fault.Implied)];
            string[] cells = [.. planted.SelectMany(f => new[] { f.Cell, f.OtherCell, f.ThirdCell }).OfType<string>()];

            Assert.Equal(Flaws(simulation).Distinct().Order(), recorded.OfType<string>().Order());
            Assert.Equal(Enum.GetValues<FaultKind>(), planted.Select(fault => fault.Kind));
            Assert.Equal(cells.Distinct(), cells);
        }
    }

    private static string Flaw(string kind, string cell, params string[] others) =>
        $"{kind} {cell} {string.Join(' ', others.Order())}";

    private static IEnumerable<string> Flaws(Simulation simulation)
    {
        foreach (Cell cell in simulation.Cells)
        {
            foreach (Cell other in cell.Neighbours)
            {
                if (other.Pci == cell.Pci)
                {
                    yield return Flaw("collision", null, cell.Id, other.Id);
                }

                if (!other.Neighbours.Contains(cell))
                {
                    yield return Flaw("one way", cell.Id, other.Id);
                }

                foreach (Cell twin in cell.Neighbours.Where(twin => twin != other && twin.Pci == other.Pci))
                {
                    yield return Flaw("confusion", cell.Id, other.Id, twin.Id);
                }
            }
        }
    }
}
