using System.Diagnostics;
using X2Stream.Dashboard.Tests.Fixtures;

namespace X2Stream.Dashboard.Tests;

/// <summary>These print figures and run only when asked for; docs/dashboard.md has the command.</summary>
public sealed class Measurements(Chromium chromium)
{
    private static readonly string[] Views = ["overview", "interference", "network", $"cell?cell={MadeNetwork.Victim}"];

    [Fact(Explicit = true)]
    public async Task Thirty_thousand_cells()
    {
        History history = new MadeNetwork(enbs: 10_000, minutes: 15).History(WhenFull.Merge);
        foreach (Use use in Enum.GetValues<Use>())
        {
            var watch = Stopwatch.StartNew();
            await using Site site = await Site.Of(history, use);
            if (use == Use.Report)
            {
                long bytes = new FileInfo(new Uri(site.Address).LocalPath).Length;
                Console.WriteLine($"Report: {bytes / 1e6:F1} MB, written in {watch.Elapsed.TotalSeconds:F1} s");
            }

            foreach (string view in Views)
            {
                await using Visit visit = await chromium.Blank(site);
                watch.Restart();
                await visit.Page.GotoAsync($"{site.Address}#/{view}");
                await visit.Settled();
                await visit.Page.EvaluateAsync(
                    "new Promise(painted => requestAnimationFrame(() => setTimeout(painted)))");
                Console.WriteLine($"{use}: {view} opens in {watch.Elapsed.TotalSeconds:F2} s");
                await visit.AssertFaultless();
            }
        }
    }
}
