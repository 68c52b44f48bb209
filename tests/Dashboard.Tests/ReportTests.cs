using X2Stream.Aggregate.Topology;
using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Tests;

[EndToEnd]
public sealed class ReportTests(Chromium chromium)
{
    private const int SmallLimit = 1_420_000;

    [Fact]
    public async Task A_report_keeps_to_its_size_and_says_what_it_left_out()
    {
        using MadeHistory history = new MadeNetwork(enbs: 300, minutes: 4).History();
        await using Site site = await Site.Of(history, Use.Report, maxBytes: SmallLimit);
        Assert.InRange(new FileInfo(new Uri(site.Address).LocalPath).Length, 0, SmallLimit);

        await using Visit visit = await chromium.Open(site, $"#/cell?cell={MadeNetwork.Victim}");
        Assert.Matches(@"details of \d+ of 900 cells", await visit["#bounds"].InnerTextAsync());
        Assert.Equal("15.0 %", await visit.Tile("overload"));
        await visit.Go($"#/cell?cell={Cell(300, 3)}");
        await visit.Expect("#left-out").ToContainTextAsync("no details of this cell");
        await visit.Go("#/network");
        await visit.Expect("#map").ToContainTextAsync("more eNBs");
        await visit.AssertFaultless();
    }

    [Fact]
    public void Names_that_do_not_compress_cannot_swell_a_report()
    {
        var random = new Random(1);
        var inventory = new Inventory(Enumerable.Range(1, 2000).Select(enb =>
            new InventoryCell(Cell(enb), random.GetString("abcdefghijklmnopqrstuvwxyzåäö<>😀", 1000))));
        using var history = new MadeHistory(options: new() { Inventory = inventory });
        using var file = new MemoryStream();

        Report.Write(history.Page, Period.All, file, SmallLimit);

        Assert.InRange(file.Length, 0, SmallLimit);
    }

    [Fact]
    public void A_report_appears_whole_with_the_licence_of_its_charts_or_not_at_all()
    {
        using var folder = new TempFolder();
        using MadeHistory history = new MadeNetwork(enbs: 4, minutes: 1).History();

        Report.Write(history.Page, Period.All, folder["new/report.html"]);
        IOException error = Assert.Throws<IOException>(
            () => Report.Write(history.Page, Period.All, folder["new"]));

        Assert.Contains("Licensed to the Apache Software Foundation", File.ReadAllText(folder["new/report.html"]));
        Assert.StartsWith($"Cannot write the report {folder["new"]}: ", error.Message);
        Assert.Single(Directory.GetFiles(folder.Path, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task A_report_that_was_cut_short_says_so()
    {
        using MadeHistory history = new MadeNetwork(enbs: 4, minutes: 1).History();
        await using Site site = await Site.Of(history, Use.Report);
        string path = new Uri(site.Address).LocalPath;
        File.WriteAllLines(path, File.ReadAllLines(path)[..^2]);

        await using Visit visit = await chromium.Open(site);

        await visit.Expect("#alerts").ToContainTextAsync("cut short");
    }
}
