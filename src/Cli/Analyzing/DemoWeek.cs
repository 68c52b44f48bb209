using System.IO.Pipelines;
using X2Stream.Cli.Histories;
using X2Stream.Dashboard;
using X2Stream.History;
using X2Stream.History.Layout;
using X2Stream.Ingest;
using X2Stream.Pipeline;
using X2Stream.Simulate;

namespace X2Stream.Cli.Analyzing;

/// <summary>
/// The demo's network over days. Its traffic is an eightieth of the busy capture's and its windows are long, so that a
/// week takes seconds; it goes through the same analysis.
/// </summary>
internal static class DemoWeek
{
    /// <summary>The last day has one a week before it.</summary>
    public const int UsualDays = 8;

    /// <summary>A report of days shows nothing finer than hours, while a live page should move.</summary>
    public static readonly TimeSpan Window = TimeSpan.FromHours(1), LiveWindow = TimeSpan.FromMinutes(15);

    public static SimulationOptions Of(SimulationOptions network, int days) => network with
    {
        Start = network.Start - network.Start.TimeOfDay,
        Duration = TimeSpan.FromDays(days),
        Morning = TimeSpan.FromDays(days),
        Slowness = 80,
        Night = 0.2,
    };

    /// <summary>Writes the history anew, and its report.</summary>
    public static void Write(SimulationOptions week, string inventory, string historyPath, string reportPath)
    {
        if (File.Exists(Path.Combine(historyPath, Manifest.FileName)))
        {
            Directory.Delete(historyPath, recursive: true);
        }

        var options = new AnalysisOptions { InventoryFile = inventory, Window = Window };
        var run = new AnalysisRun(options);
        var history = new HistoryTarget(historyPath, new HistoryOptions { Window = Window });
        var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: 4 << 20, minimumSegmentSize: 1 << 18));
        Task simulating = Task.Factory.StartNew(
            () =>
            {
                using Stream capture = pipe.Writer.AsStream();
                new Simulation(week).Write(capture);
            },
            TaskCreationOptions.LongRunning);
        using Feed feed =
            Feed.FromStream(pipe.Reader.AsStream(), "the simulation", options.ToFeedOptions(run.Settings));
        AnalysisSummary summary = run.Read(feed, [history.Open(run.Settings.Inventory, Terminal.Warn, isLive: false)]);
        simulating.GetAwaiter().GetResult();

        using PageSource page = history.Page("Simulated network");
        page.Feed = FeedHealths.Of(summary.Feed, summary.Counters, summary.Diagnosis);
        long start = week.Start.ToUnixTimeMilliseconds() * 1000;
        Report.Write(page, new Period(start, start + (long)week.Duration.TotalMicroseconds), reportPath);
    }
}
