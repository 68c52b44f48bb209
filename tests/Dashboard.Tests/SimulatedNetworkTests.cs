using System.Text.Json.Nodes;
using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.Simulate.Faults;

namespace X2Stream.Dashboard.Tests;

/// <summary>What the page shows is checked against the files that the same run wrote.</summary>
[EndToEnd]
public sealed class SimulatedNetworkTests(Chromium chromium, SimulatedRun run) : IClassFixture<SimulatedRun>
{
    [Theory]
    [InlineData(Use.Live)]
    [InlineData(Use.Report)]
    public async Task The_overview_agrees_with_the_tables(Use use)
    {
        await using Site site = await Site.Of(run.History, use);
        await using Visit visit = await chromium.Open(site);
        JsonNode[] kpi = run.Table("handover_kpi");

        Assert.Equal($"{Sum(kpi, "attempts"):N0}", await visit.Tile("attempts"));
        Assert.Equal(Success(kpi), await visit.Tile("success"));
        Assert.Equal(Percent(Sum(kpi, "ping_pongs") / Sum(kpi, "completed")), await visit.Tile("ping-pong"));
        Assert.Equal(Success(run.Table("sgnb_kpi")), await visit.Tile("endc"));
        int open =
            run.Table("findings", ("state", "opened")).Length - run.Table("findings", ("state", "closed")).Length;
        Assert.Equal($"{open}", await visit.Tile("findings"));

        string[][] relations =
            [.. (await visit.Csv("relations"))[1..].Select(line => line.Replace("\"", "").Split(','))];
        ILookup<string, JsonNode> byRelation = kpi.ToLookup(row => $"{row["source_cell"]} {row["target_cell"]}");
        Assert.NotEmpty(relations);
        Assert.All(relations, fields => Assert.Equal(
            new[] { "attempts", "prepared", "completed", "ping_pongs" }
                .Select(column => $"{Sum(byRelation[$"{fields[0]} {fields[2]}"], column)}"),
            fields[4..8]));

        long from = DateTimeOffset.Parse((string)kpi[kpi.Length / 2]["window_start"], null).ToUnixTimeMilliseconds();
        await visit.Go($"#/overview?from={from}&to={from + 60_000}");
        JsonNode[] window = run.Table("handover_kpi", ("window_start", (string)kpi[kpi.Length / 2]["window_start"]));
        Assert.Equal($"{Sum(window, "attempts"):N0}", await visit.Tile("attempts"));
        await visit.AssertFaultless();
    }

    [Theory]
    [InlineData(Use.Live)]
    [InlineData(Use.Report)]
    public async Task A_planted_finding_leads_to_its_cell_and_its_suspect(Use use)
    {
        PlantedFault fault = run.Faults.First(fault => fault.Kind == FaultKind.UplinkInterference);
        await using Site site = await Site.Of(run.History, use);
        await using Visit visit = await chromium.Open(site);

        const string Link = "#findings tr:has(b:text-is('Uplink interference')) a";
        while (await visit[Link].CountAsync() == 0)
        {
            await visit["#findings button:text-is('Next')"].ClickAsync();
        }

        await visit[Link].First.ClickAsync();
        await visit.Expect("#configuration dd").ToHaveTextAsync(fault.Cell);
        JsonNode cell = run.Table("cells", ("cell", fault.Cell))[^1];
        Assert.Equal((string)cell["cell_name"], await visit["h1"].InnerTextAsync());
        Assert.Equal($"{cell["pci"]}", await visit["#configuration dt:text-is('PCI') + dd"].InnerTextAsync());
        Assert.EndsWith(fault.OtherCell, await visit["#prb-over-time figure:nth-child(2) a"].GetAttributeAsync("href"));

        Assert.Equal(Success(run.Table("handover_kpi", ("source_cell", fault.Cell))), await visit.Tile("outgoing"));
        Assert.Equal(Success(run.Table("handover_kpi", ("target_cell", fault.Cell))), await visit.Tile("incoming"));

        JsonNode[] overload = run.Table("interference", ("cell", fault.Cell), ("indicator", "ul_overload_high"));
        double flagged = overload.Sum(row => row["flagged_ms"].AsArray().Average(ms => (double)ms));
        Assert.Equal(Percent(flagged / Sum(overload, "observed_ms")), await visit.Tile("overload"));

        JsonNode[] load = run.Table("cell_load", ("cell", fault.Cell));
        double usage = load.Sum(row => (double)row["dl_prb_mean"] * (double)row["reports"]) / Sum(load, "reports");
        Assert.Equal(Percent(usage / 100), await visit.Tile("load"));

        double[] latenciesMs =
        [
            .. run.Table("handovers", ("source_cell", fault.Cell), ("outcome", "completed"))
                .Where(row => !(bool)row["conditional"]).Select(row => (double)row["execute_us"] / 1000).Order(),
        ];
        double median = latenciesMs[(latenciesMs.Length - 1) / 2];
        double shown = double.Parse((await visit.Tile("execution")).Split(' ')[1], null);
        Assert.InRange(shown, median - 0.5, (median * 1.0625) + 0.5);
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task The_network_view_agrees_with_the_enb_table()
    {
        await using Site site = await Site.Of(run.History, Use.Report);
        await using Visit visit = await chromium.Open(site, "#/network");

        IReadOnlyList<string> worst = await visit["#enbs tbody tr:first-child td"].AllInnerTextsAsync();

        Assert.Equal(Success(run.Table("enb_kpi", ("enb", worst[0]), ("direction", "outgoing"))), worst[1]);
        Assert.Equal(Success(run.Table("enb_kpi", ("enb", worst[0]), ("direction", "incoming"))), worst[2]);
        await visit.Expect("#map .about").ToHaveTextAsync("Placed by the inventory");
        await visit.AssertFaultless();
    }

    private static double Sum(IEnumerable<JsonNode> rows, string column) => rows.Sum(row => (double)row[column]);

    private static string Percent(double share) => $"{share * 100:F1} %";

    private static string Success(JsonNode[] rows) => Percent(Sum(rows, "completed") / Sum(rows, "attempts"));
}
