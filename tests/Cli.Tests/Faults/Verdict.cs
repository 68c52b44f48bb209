using System.Text.Json.Nodes;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>Holds a trial's rows against the truth.</summary>
internal sealed class Verdict
{
    /// <summary>Their rows follow from all that came before, so a gap marks them from its start on.</summary>
    private static readonly string[] Cumulative =
        ["findings", "finding_evidence", "cells", "nr_cells", "nodes", "neighbours", "abs_patterns", "link_events"];

    /// <summary>Only these can do without the set-ups at the capture's start, which name nodes and cells.</summary>
    private static readonly string[] SelfContained = ["handover_kpi", "cell_kpi", "interference", "cell_load"];

    private readonly (DateTimeOffset Start, DateTimeOffset End)[] _gaps;
    private readonly int _true, _exact;

    public Verdict(Schedule schedule, Dictionary<string, HashSet<string>> written)
    {
        _gaps = [.. written["gaps"].Select(row => JsonNode.Parse(row))
            .Select(row => ((DateTimeOffset)row["start_time"], (DateTimeOffset)row["end_time"])).Order()];

        // No gap begins before the first frame that a service has seen, though the other site's may be earlier.
        if (_gaps is [var first, ..] && first.Start < Network.StartOf(0).AddSeconds(1))
        {
            _gaps[0].Start = Network.StartOf(0);
        }

        // A service that is stopped without state marks its last window.
        if (!schedule.IsLossy && _gaps.Any(gap => gap.Start < Network.StartOf(Network.Parts - 1)))
        {
            Problems.Add("There is a gap, although nothing was lost.");
        }

        foreach ((string table, HashSet<string> truth) in schedule.Network.Truth)
        {
            (_true, _exact) = (_true + truth.Count, _exact + truth.Count(written[table].Contains));
            bool IsProblem(string text, bool isWritten) => table != "gaps" && JsonNode.Parse(text) is var row
                && !(isWritten && schedule.IsLossy && IsMarked(row))
                && !(IsInGap(table, row) && !(isWritten && IsTimeout(row)));
            Lazy<HashSet<string>> marked = new(() => [.. written[table].Select(row => JsonNode.Parse(row))
                .Where(row => schedule.IsLossy && IsMarked(row)).Select(row => KeyOf(table, row))]);

            Problems.AddRange(written[table].Where(row => !truth.Contains(row) && IsProblem(row, isWritten: true))
                .Take(2).Select(row => $"wrong in {table}: {row}"));
            Problems.AddRange(truth.Where(row => !written[table].Contains(row) && IsProblem(row, isWritten: false)
                    && !marked.Value.Contains(KeyOf(table, JsonNode.Parse(row))))
                .Take(2).Select(row => $"missing in {table}: {row}"));
        }
    }

    public List<string> Problems { get; } = [];

    public override string ToString() => $"{_exact} of {_true} true rows, gaps "
        + string.Join(' ', _gaps.Select(gap => $"{gap.Start:mm:ss.fff}-{gap.End:mm:ss.fff}").DefaultIfEmpty("none"));

    private static string KeyOf(string name, JsonNode row)
    {
        Table table = Catalog.All.Single(table => table.Name == name);
        return string.Join(' ', table.Key.ToArray().Select(column => row[table.Columns[column].Name]));
    }

    private static bool IsMarked(JsonNode row) => (bool?)row["partial"] == true || (string)row["outcome"] == "unknown"
        || row["probe_loss"]?.ToJsonString() is not (null or "false" or "0");

    /// <summary>A gap must not pass for a failure of the network.</summary>
    private static bool IsTimeout(JsonNode row) =>
        row["start_time"] is not null && (string)row["outcome"] is "preparation_timeout" or "execution_timeout";

    /// <summary>Whether it draws on a gap's time: an attempt or a report may begin well before its window.</summary>
    private bool IsInGap(string table, JsonNode row)
    {
        TimeSpan reach = row["observed_ms"] is null ? 2 * Network.Timeout : Network.ReportHold;
        var start = (DateTimeOffset)(row["window_start"] ?? row["time"] ?? row["start_time"]);
        DateTimeOffset end =
            row["window_start"] is null ? (DateTimeOffset?)row["end_time"] ?? start : start + Network.Window;
        return _gaps.Any(gap => gap.Start <= end && (start - reach <= gap.End || Cumulative.Contains(table)
            || (gap.Start < Network.StartOf(0) + Network.Window && !SelfContained.Contains(table))));
    }
}
