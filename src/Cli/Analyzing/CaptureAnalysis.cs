using System.Runtime.InteropServices;
using X2Stream.Cli.Options;
using X2Stream.Dashboard;
using X2Stream.Ingest;
using X2Stream.Pipeline;
using X2Stream.Sink;

namespace X2Stream.Cli.Analyzing;

/// <summary>Runs an analysis for a person: with progress, a summary, the report and an exit status.</summary>
internal static class CaptureAnalysis
{
    public static int Run(string[] captures, AnalysisOptions options, string? reportPath, string? title = null)
    {
        var run = new AnalysisRun(options, AnalysisFlags.KafkaOf(options));
        using Feed feed = Feed.FromPaths(captures, options.ToFeedOptions(run.Settings));
        var digest = new Digest();
        History? history = reportPath is null ? null : new History(
            HistoryOptions.ForReport(options.Window) with { Title = title ?? TitleOf(captures) },
                run.Settings.Inventory);

        AnalysisSummary summary;
        using (captures.Contains("-") ? OutliveTheWriter() : null)
        using (Progress.Show(feed))
        {
            summary = run.Read(feed, history is null
                ? [new ObservingSink(digest.Add)]
                : [new ObservingSink(digest.Add), new ObservingSink(history.Add)]);
        }

        if (history is not null)
        {
            history.SetFeedHealth(FeedHealths.Of(
                summary.Feed, summary.Counters, [.. summary.Failures, .. summary.Warnings, .. summary.Diagnosis]));
            Report.Write(history, reportPath!);
        }

        Terminal.Print(new SummaryView(summary, digest, run.Settings.Inventory).Render(options, reportPath));
        summary.Warnings.Concat(summary.Diagnosis).ToList().ForEach(Terminal.Warn);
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
