using System.Diagnostics;
using X2Stream.Dashboard.Tests.Fixtures;

namespace X2Stream.Dashboard.Tests;

/// <summary>These print figures and run only when asked for; docs/dashboard.md has the command.</summary>
public sealed class Measurements(Chromium chromium)
{
    /// <summary>The seconds from the start of the navigation to the first frame with the finished view.</summary>
    private const string NotePaint = """
        window.painted = new Promise(done => new MutationObserver(() => {
          if (document.querySelector('main[aria-busy=false]')) {
            requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000)));
          }
        }).observe(document, { subtree: true, attributeFilter: ['aria-busy'] }));
        """;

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
                await visit.Page.AddInitScriptAsync(NotePaint);

                // A new window keeps the browser busy for a while, which is no part of the page.
                await Task.Delay(TimeSpan.FromSeconds(3), TestContext.Current.CancellationToken);
                await visit.Page.GotoAsync($"{site.Address}#/{view}");
                Console.WriteLine($"{use}: {view} opens in {await visit.Page.EvaluateAsync<double>("painted"):F2} s");
                await visit.AssertFaultless();
            }
        }
    }
}
