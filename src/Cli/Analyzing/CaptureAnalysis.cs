using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using X2Stream.Cli.Histories;
using X2Stream.Cli.Options;
using X2Stream.Dashboard;
using X2Stream.Ingest;
using X2Stream.Pipeline;
using X2Stream.Sink;

namespace X2Stream.Cli.Analyzing;

/// <summary>Runs an analysis for a person: with progress, a summary, the report and an exit status.</summary>
internal static class CaptureAnalysis
{
    public static int Run(string[] captures, AnalysisOptions options, HistoryTarget history, string? reportPath)
    {
        var run = new AnalysisRun(options, AnalysisFlags.KafkaOf(options));
        using Feed feed = Feed.FromPaths(captures, options.ToFeedOptions(run.Settings));
        var digest = new Digest();
        using PageSource page = history.Page(TitleOf(captures));
        ConcurrentQueue<string> warnings = [];
        List<IRowSink> sinks = [new ObservingSink(digest.Add)];
        if (history.Folder is not null || reportPath is not null)
        {
            sinks.Add(history.Open(run.Settings.Inventory, warnings.Enqueue, isLive: false));
        }

        AnalysisSummary summary;
        using (captures.Contains("-") ? OutliveTheWriter() : null)
        using (Progress.Show(feed))
        {
            summary = run.Read(feed, sinks);
        }

        if (reportPath is not null)
        {
            page.Feed = FeedHealths.Of(
                summary.Feed, summary.Counters, [.. summary.Failures, .. summary.Warnings, .. summary.Diagnosis]);

            // The history may hold other captures too.
            Report.Write(page, history.Sink!.Upkeep.Seen ?? default, reportPath);
        }

        Terminal.Print(
            new SummaryView(summary, digest, run.Settings.Inventory).Render(options, history.Folder, reportPath));
        summary.Warnings.Concat(summary.Diagnosis).Concat(warnings).ToList().ForEach(Terminal.Warn);
        summary.Failures.ToList().ForEach(Terminal.Error);
        return summary.Failures.Count == 0 ? ExitCode.Success : ExitCode.Failure;
    }

    private static string TitleOf(string[] captures) =>
        (captures[0] == "-" ? "standard input" : Path.GetFileName(Path.TrimEndingDirectorySeparator(captures[0])))
        + (captures.Length > 1 ? $" and {captures.Length - 1} more" : "");

    /// <summary>
    /// Ctrl-C ends <c>tcpdump -w - | x2stream analyze -</c> at both ends; this end still has tables to finish.
    /// </summary>
    private static PosixSignalRegistration? OutliveTheWriter()
    {
        bool interrupted = false;
        return !Console.IsInputRedirected ? null : PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
        {
            (signal.Cancel, interrupted) = (!interrupted, true);
            Terminal.Warn(
                signal.Cancel ? "reading standard input to its end; interrupt again to give up." : "given up.");
        });
    }
}
