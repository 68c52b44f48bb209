using X2Stream.Aggregate;
using X2Stream.Aggregate.Tables;
using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Pipeline.Reporting;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline;

/// <summary>What an analysis read and wrote. <see cref="ToJson"/> accounts for every frame and message.</summary>
public sealed class AnalysisSummary
{
    internal AnalysisSummary(Feed feed, AnalysisEngine engine, IEnumerable<string> warnings)
    {
        Feed = feed.Counters;
        Counters = engine.Count();
        Rows = Catalog.All.ToDictionary(table => table.Name, engine.RowsOf);
        Findings = engine.Findings;
        Warnings = [.. warnings, .. feed.Warnings, .. AnalysisDiagnosis.Losses(Counters)];
        Diagnosis = [.. Feed.Diagnose().Except(Warnings), .. AnalysisDiagnosis.Of(Counters)];
        Failures = [.. feed.Failures.Select(failure => failure.ToString())];
    }

    /// <summary>The packet records read, of any link type.</summary>
    public long Frames => Feed.Frames;

    /// <summary>The whole X2AP messages, good or bad.</summary>
    public long X2apMessages => Feed.X2apMessages;

    /// <summary>Those whose envelope, or an IE that the analysis needs, is broken or missing.</summary>
    public long Undecodable => Counters[Counter.Undecodable];

    /// <summary>The rows written, by table.</summary>
    public IReadOnlyDictionary<string, long> Rows { get; }

    /// <summary>What was cut off, skipped or dropped, in plain sentences.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Why the feed gives less than it might, and what to do.</summary>
    public IReadOnlyList<string> Diagnosis { get; }

    internal FeedCounters Feed { get; }

    internal Counters Counters { get; }

    internal FindingList Findings { get; }

    internal IReadOnlyList<string> Failures { get; }

    /// <summary>The content of <c>summary.json</c>.</summary>
    public string ToJson() => SummaryJson.Of(this);
}
