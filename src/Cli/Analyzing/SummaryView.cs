using System.Text;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Ingest.Accounting;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Reporting;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Analyzing;

/// <summary>The text with which an analysis ends.</summary>
internal sealed class SummaryView(AnalysisSummary summary, Digest digest, Inventory inventory)
{
    private const int ListLength = 5, FindingsShown = 20;
    private const string Shades = "·▁▂▃▄▅▆▇█";

    private readonly StringBuilder _text = new();

    public string Render(AnalysisOptions options, string? historyPath, string? reportPath)
    {
        Totals();
        Section("Findings, by the handovers that they have cost", Findings());
        Section("Worst relations, by the upper 95 % bound of their success rate", WorstRelations());
        Section("Top causes of failure", Causes());
        Section("Most interfered cells: the time with high uplink interference, by PRB from 0", Strips());
        _text.Append(digest.IsPartial
            ? "\nThese lists were chosen from a part of so large a network; the tables have all of it.\n\n"
            : "\n");
        if (options.OutputFolder is { } folder)
        {
            string files = Path.Combine(folder, $"*.{TableWriter.ExtensionOf(options.Format).TrimStart('.')}");
            Line("Tables", $"{files} and summary.json");
        }

        if (options.KafkaBrokers is { } brokers)
        {
            Line("Kafka", $"{summary.Rows.Values.Sum():N0} rows in the topics x2stream.* on {brokers}");
        }

        if (historyPath is not null)
        {
            Line("History", $"{historyPath}, for x2stream serve, query and report");
        }

        if (reportPath is not null)
        {
            Line("Report", Path.GetFullPath(reportPath));
        }

        return _text.ToString();
    }

    private static string Percent(long count, long total) => total == 0 ? "-" : $"{100.0 * count / total:F1} %";

    private static string Rates(Attempts sums) =>
        $"{sums.Count:N0} attempts, {Percent(sums.Completed, sums.Count)} completed (preparation "
        + $"{Percent(sums.Prepared, sums.Count)}, execution {Percent(sums.Completed, sums.Prepared)})"
        + (sums.Conditional > 0 ? $"; {sums.Conditional:N0} conditional" : "")
        + (sums.Unknown > 0 ? $"; {sums.Unknown:N0} unknown" : "");

    private static char ShadeOf((long Affected, long Total) step) => step == default ? ' '
        : Shades[(int)Math.Ceiling((Shades.Length - 1.0) * step.Affected / Math.Max(step.Affected, step.Total))];

    private static string Time(long microseconds) =>
        $"{DateTime.UnixEpoch.AddTicks(microseconds * TimeSpan.TicksPerMicrosecond):yyyy-MM-dd HH:mm:ss}";

    private void Line(string label, string text) => _text.Append($"{label,-11}{Terminal.Plain(text)}\n");

    private void Section(string heading, IEnumerable<string> lines)
    {
        string body = string.Concat(lines.Select(line => $"  {Terminal.Plain(line)}\n"));
        _text.Append(body.Length == 0 ? "" : $"\n{heading}\n{body}");
    }

    private void Totals()
    {
        FeedCounters feed = summary.Feed;
        if (feed is { FirstTime: { } first, NewestTime: { } last })
        {
            Line("Capture", $"{Time(first)} to {Time(last)} UTC");
        }

        Line("Read",
            $"{feed.Frames:N0} frames, {feed.X2apMessages:N0} X2AP messages, {summary.Undecodable:N0} undecodable"
            + (feed[Tally.MissedChunks] > 0 ? $", {feed[Tally.MissedChunks]:N0} chunks missed by the probe" : ""));
        Line("Handovers", digest.Handovers == default ? "none" : Rates(digest.Handovers));
        if (digest.Additions != default)
        {
            Line("EN-DC", Rates(digest.Additions));
        }
    }

    private IEnumerable<string> Findings()
    {
        ListedFinding[] shown = [.. summary.Findings.Ranked.Take(FindingsShown)];
        foreach (ListedFinding finding in shown)
        {
            string state = finding.IsOpen ? Labels.Of<Severity>()[(int)finding.Severity] : "closed";
            yield return $"{finding.Harm,7:N0}  {state,-9}{finding.Text}";
            yield return $"{"",18}Check: {finding.Check}";
            if (string.Concat(finding.Steps.Select(ShadeOf)).TrimEnd() is not "" and var strip)
            {
                yield return $"{"",17}|{strip}";
            }
        }

        if (shown.Length > 0 && summary.Findings.Start is { } start)
        {
            yield return "Bars show the share affected while open, every "
                + $"{summary.Findings.Step / AnalysisSettings.Minute} min from {Time(start)} UTC.";
        }

        if (summary.Findings.Count > FindingsShown)
        {
            yield return $"and {summary.Findings.Count - FindingsShown:N0} more in the findings table";
        }
    }

    private IEnumerable<string> WorstRelations()
    {
        List<(double Bound, Relation Relation, int Attempts, int Completed)> worst = [];
        foreach (ref var entry in digest.Relations)
        {
            (int attempts, int completed) = entry.Value;
            if (completed < attempts && Confidence.Upper(completed, attempts) is var bound
                && (worst.Count < ListLength || bound < worst[^1].Bound))
            {
                worst.Insert(
                    worst.FindLastIndex(other => other.Bound <= bound) + 1, (bound, entry.Key, attempts, completed));
                worst.RemoveRange(Math.Min(worst.Count, ListLength), Math.Max(0, worst.Count - ListLength));
            }
        }

        return worst.Select(
            each => $"{Percent(each.Completed, each.Attempts),7}  {$"{each.Completed:N0} of {each.Attempts:N0}",-16}"
            + $"{inventory.Describe(each.Relation.Source)} -> {inventory.Describe(each.Relation.Target)}");
    }

    private IEnumerable<string> Causes()
    {
        IReadOnlyList<string> outcomes = Labels.Of<Outcome>();
        return digest.Causes.OrderByDescending(cause => cause.Value).Take(ListLength).Select(cause =>
            $"{cause.Value,7:N0}  {outcomes[(int)cause.Key.Outcome]}"
            + (cause.Key.Cause.IsNone ? "" : $": {cause.Key.Cause}"));
    }

    private IEnumerable<string> Strips()
    {
        foreach ((CellId cell, Overload overload) in digest.Overloads.OrderByDescending(cell => cell.Value.Share)
            .Take(ListLength))
        {
            if (overload.Share > 0)
            {
                yield return $"{100 * overload.Share,5:F1} %  {inventory.Describe(cell)}";
                yield return "         " + string.Concat(overload.FlaggedMs.Select(
                    flagged => Shades[(int)Math.Ceiling((Shades.Length - 1.0) * flagged / overload.ObservedMs)]));
            }
        }
    }
}
