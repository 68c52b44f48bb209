using X2Stream.Ingest;

namespace X2Stream.Pipeline;

/// <summary>Does in a program what <c>x2stream analyze</c> does.</summary>
public static class Analysis
{
    /// <summary>Reads capture files and folders to their end, merged by time, and delivers every table.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    /// <exception cref="FormatException">An IE binding is wrong.</exception>
    /// <exception cref="InvalidDataException">
    /// A file is no capture, or corrupt. The rows up to there were delivered.
    /// </exception>
    /// <exception cref="IOException">A file cannot be read, or the rows cannot be delivered.</exception>
    public static AnalysisSummary Run(
        IEnumerable<string> captures, AnalysisOptions options, CancellationToken cancellation = default) =>
        Run(options, feed => Feed.FromPaths(captures, feed), cancellation);

    /// <summary>The same for one capture in a stream, which stays open.</summary>
    public static AnalysisSummary Run(
        Stream capture, AnalysisOptions options, CancellationToken cancellation = default) =>
        Run(options, feed => Feed.FromStream(capture, options: feed), cancellation);

    private static AnalysisSummary Run(
        AnalysisOptions options, Func<FeedOptions, Feed> open, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(options);
        var run = new AnalysisRun(options);
        using Feed feed = open(options.ToFeedOptions(run.Settings));
        AnalysisSummary summary = run.Read(feed, [], cancellation);
        return summary.Failures.Count == 0
            ? summary
            : throw new InvalidDataException(string.Join(' ', summary.Failures));
    }
}
