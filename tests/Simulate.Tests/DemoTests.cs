using System.Globalization;
using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Truth;

namespace X2Stream.Simulate.Tests;

/// <summary>The default network shows each fault as strongly as the manual says, and is otherwise healthy.</summary>
public sealed class DemoTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_faults_stand_out_from_the_noise(int seed)
    {
        var run = new Run(new SimulationOptions { Seed = seed }, keepCapture: false);
        TruthRow[] handovers = run[TruthTable.Handovers], failures = run[TruthTable.MobilityFailures];
        TruthRow[] attempts =
            [.. handovers.Where(row => row["conditional"] == "false" && row["outcome"] is not ("unused" or "unknown"))];
        var faults = run.Result.Faults.Where(fault => !fault.Implied).ToDictionary(fault => fault.Kind);
        TruthRow[] On(FaultKind kind) => [.. attempts.Where(row =>
            row["source_cell"] == faults[kind].Cell && row["target_cell"] == faults[kind].OtherCell)];

        Assert.Equal(8, handovers.DistinctBy(row => row["outcome"]).Count());
        Assert.All(faults.Values, fault => Assert.True(fault.End - fault.Start >= TimeSpan.FromMinutes(6)));

        Assert.InRange(On(FaultKind.LowSuccessRate).Length, 75, 1000);
        Assert.InRange(Share(On(FaultKind.LowSuccessRate), "outcome", "completed"), 0.35, 0.78);
        ILookup<bool, TruthRow> dropped =
            On(FaultKind.SuccessRateDrop)
                .ToLookup(row => row.Time("start_time") >= faults[FaultKind.SuccessRateDrop].Start);
        Assert.InRange(Share(dropped[false], "outcome", "completed"), 0.95, 1);
        Assert.InRange(Share(dropped[true], "outcome", "completed"), 0.55, 0.87);
        Assert.InRange(Share(On(FaultKind.PingPong), "ping_pong", "true"), 0.4, 0.8);
        foreach (PlantedFault fault in new[] { faults[FaultKind.TooEarly], faults[FaultKind.WrongCell] })
        {
            Assert.InRange(
                failures.Count(row => row["kind"] == fault.KindName && row["source_cell"] == fault.Cell), 45, 400);
        }

        PlantedFault missing = faults[FaultKind.MissingNeighbour];
        int comebacks = failures.Count(
            row => row["failure_cell"] == missing.Cell && row["reestablishment_cell"] == missing.OtherCell);
        Assert.InRange(comebacks, 45, 400);

        HashSet<string> faulty = [.. faults.Values.SelectMany(fault => new[] { fault.Cell, fault.OtherCell })];
        TruthRow[] healthy = [.. attempts.Where(row => !faulty.Contains(row["source_cell"])
            && !faulty.Contains(row["target_cell"]) && row["target_enb"] != faults[FaultKind.Congestion].Enb)];
        Assert.InRange(Share(healthy, "outcome", "completed"), 0.97, 0.995);
        Assert.InRange(Share(healthy, "ping_pong", "true"), 0.01, 0.1);
        CheckInterference(run, faults[FaultKind.UplinkInterference]);
    }

    private static void CheckInterference(Run run, PlantedFault fault)
    {
        int prb = int.Parse(fault.Detail.Split(' ')[1], CultureInfo.InvariantCulture);
        TruthRow[] later =
            [.. run[TruthTable.Interference].Where(row => row.Time("window_start") > fault.Start.AddMinutes(1))];
        IEnumerable<string> MostlyFlagging(Func<TruthRow, bool> filter) => later.Where(filter)
            .GroupBy(row => row["cell"])
            .Where(rows => rows.Average(row => row.Flagged(prb)) > 30_000).Select(rows => rows.Key);

        Assert.Equal([fault.Cell], MostlyFlagging(row => row["indicator"] == "ul_overload_high"));
        Assert.Equal([fault.OtherCell], MostlyFlagging(row => row["target_cell"] == fault.Cell));
    }

    private static double Share(IEnumerable<TruthRow> rows, string column, string value) =>
        rows.Average(row => row[column] == value ? 1.0 : 0);
}
