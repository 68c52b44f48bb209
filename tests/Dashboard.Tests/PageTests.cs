using Microsoft.Playwright;
using X2Stream.Dashboard.Tests.Fixtures;

namespace X2Stream.Dashboard.Tests;

public sealed class SmallNetwork : IDisposable
{
    internal MadeHistory History { get; } = new MadeNetwork(enbs: 9, minutes: 6, silentMinute: 3).History();

    public void Dispose() => History.Dispose();
}

[EndToEnd]
public sealed class PageTests(Chromium chromium, SmallNetwork network) : IClassFixture<SmallNetwork>
{
    private static readonly string[] Views =
    [
        "overview?", "interference?", "interference?indicator=ul_hii", "interference?indicator=ul_overload_medium",
        "network?", "network?colour=interference", "cell?q=site", $"cell?cell={MadeNetwork.Victim}", "totals?",
    ];

    private MadeHistory Small => network.History;

    [Fact]
    public async Task Both_uses_show_the_same_in_every_view_and_range()
    {
        await using Site service = await Site.Of(Small, Use.Live), file = await Site.Of(Small, Use.Report);
        await using Visit live = await chromium.Open(service), report = await chromium.Open(file, "", ColorScheme.Dark);
        static async Task<string> Text(Visit visit, string route)
        {
            await visit.Go(route);
            return (await visit["main"].InnerTextAsync()).Replace("since the service started", "the whole input");
        }

        foreach (string range in new[] { "", $"&from={Minute(1) / 1000}&to={Minute(5) / 1000}" })
        {
            foreach (string view in Views)
            {
                string[] texts = await Task.WhenAll(Text(live, $"#/{view}{range}"), Text(report, $"#/{view}{range}"));
                Assert.Equal(texts[0], texts[1]);
                await Task.WhenAll(live.AssertFaultless(), report.AssertFaultless());
            }
        }
    }

    [Theory]
    [InlineData(Use.Live)]
    [InlineData(Use.Report)]
    public async Task Names_stay_text_in_the_page_its_tooltips_and_its_exports(Use use)
    {
        await using Site site = await Site.Of(Small, use);
        await using Visit visit = await chromium.Open(site);

        Assert.StartsWith(
            $"\"001-01-257\",\"{MadeNetwork.ScriptName}\",\"001-01-513\",\"'=HYPERLINK(\"\"x\"\",\"\"Åre, 1\"\")\",",
            (await visit.Csv("relations"))[1]);
        await visit["#findings tbody a"].First.ClickAsync();
        await visit.Expect("h1").ToHaveTextAsync(MadeNetwork.ScriptName);
        await visit["#prb-over-time .chart"].First.HoverAsync(new() { Position = new() { X = 60, Y = 100 } });
        await visit.Expect("#prb-over-time .tooltip").ToContainTextAsync(MadeNetwork.ScriptName);
        await visit.AssertFaultless();

        await visit.Go($"#/cell?cell={Uri.EscapeDataString("<img src=x>")}");
        await visit.Expect("#cells h2").ToContainTextAsync("<img src=x>");
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task No_report_looks_different_from_no_interference()
    {
        await using Site site = await Site.Of(Small, Use.Report);
        await using Visit visit = await chromium.Open(site, "#/interference");
        Task<int> ColoursInRow(int row) => visit["#cells-by-prb canvas"].EvaluateAsync<int>(
            """
            (canvas, row) => new Set(new Uint32Array(
              canvas.getContext('2d').getImageData(20, 30 + 20 * row, 40, 1).data.buffer)).size
            """, row);

        await visit.Expect(".heat-labels a:last-child").ToContainTextAsync("no report");
        Assert.Equal(1, await ColoursInRow(0));
        Assert.True(await ColoursInRow(19) > 1, "The row without a report is not hatched.");
        await visit.Expect("#prb-over-time figure:nth-child(2)")
            .ToContainTextAsync("Site 3 BUplink HII · suspect, overlap 50.0 %");

        string[] lines = await visit.Csv("cells-by-prb");
        Assert.Equal(["0", "0.75"], lines[1].Split(',')[24..26]);
        Assert.EndsWith(new string(',', 100), lines[^1]);
    }

    [Fact]
    public async Task The_keyboard_searches_sorts_and_sets_a_range_that_the_link_keeps()
    {
        await using Site site = await Site.Of(Small, Use.Report);
        await using Visit visit = await chromium.Open(site);

        await visit["#relations th button:text-is('Attempts')"].PressAsync("Enter");
        int[] attempts = [.. (await visit["#relations td:nth-child(3)"].AllInnerTextsAsync()).Select(int.Parse)];
        Assert.Equal(attempts.OrderDescending(), attempts);
        await visit.Expect("#relations th[aria-sort=descending] button").ToBeFocusedAsync();

        await visit["#range select"].First.PressAsync("ArrowDown");
        await visit.Page.WaitForURLAsync("**/*last=60000");
        foreach (string query in new[] { "site 2 b", "001-01-514" })
        {
            await visit["main"].PressAsync("/");
            await visit.Page.Keyboard.TypeAsync($"{query}\n");
            await visit.Expect("h1").ToHaveTextAsync("Site 2 B");
        }

        Assert.EndsWith("#/cell?cell=001-01-514&last=60000", visit.Page.Url);
        await visit.Go("#/cell?q=001-01-2");
        Assert.Equal(
            ["001-01-513", "001-01-514", "001-01-515"], await visit["#cells td:first-child"].AllInnerTextsAsync());
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task Without_coordinates_the_network_is_laid_out_with_neighbours_near_each_other()
    {
        using MadeHistory history = new MadeNetwork(25, 1).History(placed: false);
        await using Site site = await Site.Of(history, Use.Report);
        await using Visit visit = await chromium.Open(site, "#/network");
        double[] lengths = await visit.Page.EvaluateAsync<double[]>(
            """
            echarts.getInstanceByDom(document.querySelector('#map .chart')).getOption().series
              .filter(series => series.type === 'lines').flatMap(series => series.data)
              .map(({ coords: [a, b] }) => Math.hypot(a[0] - b[0], a[1] - b[1]))
            """);

        await visit.Expect("#map .about").ToContainTextAsync("Laid out as a graph");
        Assert.Equal(40, lengths.Length);
        Assert.All(lengths, length => Assert.InRange(length, 0.6, 2));
        await visit["#map .chart"].PressAsync("+");
        await visit["#map .chart"].PressAsync("ArrowRight");
        Assert.Equal("32,92,20,80", await visit.Page.EvaluateAsync<string>("mapView.flat().map(Math.round).join()"));
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task Every_view_of_an_empty_history_opens()
    {
        using var history = new MadeHistory();
        await using Site site = await Site.Of(history, Use.Report);
        await using Visit visit = await chromium.Open(site);
        foreach (string view in Views.Concat(["losses", "changes", "nothing?from=x&last=0"]))
        {
            await visit.Go($"#/{view}");
            await visit.Expect(".empty").ToBeVisibleAsync();
            await visit.AssertFaultless();
        }
    }
}
