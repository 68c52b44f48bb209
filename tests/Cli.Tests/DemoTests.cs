using System.Text.Json;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class DemoTests
{
    [Fact]
    public void The_demo_needs_no_set_up_and_shows_what_is_wrong()
    {
        using var folder = new TempFolder();
        Finished run = Outside.Run(Outside.Program("env"), "-C", folder.Path, Outside.X2Stream, "demo", "--days", "1");

        Assert.Equal(0, run.ExitCode);
        Assert.Contains("simulating", run.Errors);
        Assert.All(
            ["Findings", "Worst relations", "Top causes", "Most interfered cells", "is flapping"],
            part => Assert.Contains(part, run.Output));
        Assert.All(
            ["handovers.arrow", "summary.json", "report.html", "simulated.pcap"],
            name => Assert.True(new FileInfo(folder[$"x2stream-demo/{name}"]).Length > 0));
        using var summary = JsonDocument.Parse(File.ReadAllText(folder["x2stream-demo/summary.json"]));
        Assert.Contains(
            summary.RootElement.GetProperty("findings").EnumerateArray(),
            finding => finding.GetProperty("kind").GetString() == "pci_collision");
        Assert.Contains("true,true,true", Outside.Run(
            Outside.X2Stream, "query", "--history", folder["x2stream-demo/simulated.history"], """
            SELECT (SELECT count(DISTINCT window_start) >= 24 FROM handover_kpi_hourly),
                (SELECT sum(within_6db) > 0 FROM cell_overlap_daily WHERE earfcn = neighbour_earfcn),
                (SELECT count(DISTINCT (cell, pci)) = count(DISTINCT cell) + 1 FROM cells)
            """).Output);
    }
}
