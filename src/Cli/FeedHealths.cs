using X2Stream.Aggregate;
using X2Stream.Dashboard;
using X2Stream.Ingest.Accounting;
using X2Stream.Pipeline.Reporting;

namespace X2Stream.Cli;

/// <summary>Gives the page the counters of the feed and of the analysis.</summary>
internal static class FeedHealths
{
    public static FeedHealth Of(FeedCounters feed, Counters analysis, IReadOnlyList<string> diagnosis) => new()
    {
        Frames = feed.Frames,
        Messages = feed.X2apMessages,
        Undecodable = analysis[Counter.Undecodable],
        ProbeLoss = feed[Tally.MissedChunks],
        Dropped = feed[Tally.KernelDrops] + feed[FrameFate.Late],
        Counters =
        [
            .. Prefixed("frames: ", feed.FrameFates),
                .. Prefixed("messages: ", AnalysisDiagnosis.Named(analysis, fates: true)),
            .. feed.Others, .. AnalysisDiagnosis.Named(analysis, fates: false),
        ],
        Diagnosis = diagnosis,
        ClockUs = feed.NewestTime,
    };

    private static IEnumerable<KeyValuePair<string, long>> Prefixed(
        string prefix, IEnumerable<KeyValuePair<string, long>> counts) =>
        counts.Select(count => KeyValuePair.Create(prefix + count.Key, count.Value));
}
