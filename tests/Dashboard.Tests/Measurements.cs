using System.Diagnostics;
using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.Ingest;
using X2Stream.Pipeline;
using X2Stream.Simulate;
using X2Stream.Sink;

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

    /// <summary>
    /// Analyses two million simulated messages at full speed, with and without a live history in turn. Every run with
    /// one is asked for a new overview, which is more often than a page would ask.
    /// </summary>
    [Fact(Explicit = true)]
    public async Task Cost_to_the_pipeline()
    {
        const int WarmUps = 3, Pairs = 21;
        using var folder = new TempFolder();
        using (FileStream capture = File.Create(folder["in.pcap"]))
        {
            var network = new SimulationOptions { Enbs = 1000, Duration = TimeSpan.FromSeconds(270) };
            new Simulation(network).Write(capture, truth: null, TestContext.Current.CancellationToken);
        }

        List<(double Wall, double Processor, double Adding)> costs = [];
        for (int pair = -WarmUps; pair < Pairs; pair++)
        {
            var history = new History(HistoryOptions.Live(TimeSpan.FromMinutes(1)));
            await using Site site = await Site.Of(history, Use.Live);
            var adding = new Stopwatch();
            using var sink = new ObservingSink(rows =>
            {
                adding.Start();
                history.Add(rows);
                adding.Stop();
            });
            (TimeSpan Wall, TimeSpan Processor) without = Analyse(folder, []);
            Task page = AskAsAPage(site, history);
            (TimeSpan Wall, TimeSpan Processor) with = Analyse(folder, [sink]);
            await page;
            costs.Add((with.Wall / without.Wall, with.Processor / without.Processor, adding.Elapsed / with.Processor));
        }

        double Median(Func<(double Wall, double Processor, double Adding), double> of) =>
            costs.Skip(WarmUps).Select(of).Order().ElementAt(Pairs / 2);
        Console.WriteLine($"With the live page, median of {Pairs} pairs:");
        Console.WriteLine($"  wall time {Median(cost => cost.Wall):F3} times that without");
        Console.WriteLine($"  processor time {Median(cost => cost.Processor):F3} times that without");
        Console.WriteLine($"  History.Add takes {Median(cost => cost.Adding):P1} of the processor time");
    }

    private static async Task AskAsAPage(Site site, History history)
    {
        using HttpClient client = site.Client();
        while (history.Snapshot().Steps.Length < 3)
        {
            await Task.Delay(20);
        }

        await client.GetByteArrayAsync("api/v1/status");
        await client.GetByteArrayAsync("api/v1/overview");
    }

    private static (TimeSpan Wall, TimeSpan Processor) Analyse(TempFolder folder, IRowSink[] observers)
    {
        GC.Collect();
        var options = new AnalysisOptions { OutputFolder = folder["tables"] };
        (long began, TimeSpan processor) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        using Feed feed = Feed.FromPaths([folder["in.pcap"]], options.ToFeedOptions());
        new AnalysisRun(options).Read(feed, observers);
        return (Stopwatch.GetElapsedTime(began), Environment.CpuUsage.TotalTime - processor);
    }
}
