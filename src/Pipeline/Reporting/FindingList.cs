using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Reporting;

/// <summary>A finding as it was last told.</summary>
internal sealed class ListedFinding(long id)
{
    public long Id => id;

    public string Kind { get; set; } = "";

    public Severity Severity { get; set; }

    public string Text { get; set; } = "";

    public string Check { get; set; } = "";

    public long Harm { get; set; }

    public bool IsOpen { get; set; } = true;

    /// <summary>Its evidence in each of the list's steps of time.</summary>
    public (long Affected, long Total)[] Steps { get; } = new (long, long)[FindingList.StepCount];
}

/// <summary>The findings of an analysis that matter most, for its summary.</summary>
internal sealed class FindingList
{
    public const int StepCount = 48;

    private const int Most = 1000;

    private static readonly Table Findings = HealthTables.Findings, Evidence = HealthTables.FindingEvidence;

    private Dictionary<long, ListedFinding> _findings = [];

    /// <summary>How many have opened, listed or not.</summary>
    public long Count { get; private set; }

    /// <summary>The time of the first evidence, at which the first step begins.</summary>
    public long? Start { get; private set; }

    /// <summary>The length of a step, which doubles as time goes on.</summary>
    public long Step { get; private set; } = AnalysisSettings.Minute;

    /// <summary>The open ones first, by their harm and then by their severity.</summary>
    public IEnumerable<ListedFinding> Ranked => _findings.Values
        .OrderByDescending(finding => (finding.IsOpen, finding.Harm, finding.Severity, finding.Id)).Take(Most);

    public void Add(RowBatch rows)
    {
        for (int i = 0; (rows.Table == Findings || rows.Table == Evidence) && i < rows.Count; i++)
        {
            Add(rows.Table, rows[i]);
        }

        // One that is left out comes back with its next evidence.
        _findings = _findings.Count > 4 * Most ? Ranked.ToDictionary(finding => finding.Id) : _findings;
    }

    private void Add(Table table, Row row)
    {
        long id = row.Slots[table.IndexOf("finding")];
        bool closes = table == Findings && row.Slots[table.IndexOf("state")] == (long)FindingState.Closed;
        ListedFinding? finding = _findings.GetValueOrDefault(id);
        if (closes)
        {
            finding?.IsOpen = false;
            return;
        }

        finding ??= _findings[id] = new ListedFinding(id);
        if (table == Evidence || finding.Text == "")
        {
            (finding.Kind, finding.Text) = (row.Text(table.IndexOf("kind"))!, row.Text(table.IndexOf("text"))!);
            finding.Severity = (Severity)row.Slots[table.IndexOf("severity")];
            finding.Harm = row.Slots[table.IndexOf(table == Evidence ? "total_harm" : "harm")];
        }

        if (table == Findings)
        {
            (finding.Check, Count) = (row.Text(table.IndexOf("check"))!, Count + 1);
            return;
        }

        ref (long Affected, long Total) step = ref finding.Steps[StepOf(row.Slots[table.IndexOf("window_start")])];
        step.Affected += row.Slots[table.IndexOf("affected")];
        step.Total += row.Slots[table.IndexOf("total")];
    }

    private int StepOf(long time)
    {
        for (Start ??= time; time - Start >= Step * StepCount; Step *= 2)
        {
            foreach ((long Affected, long Total)[] steps in _findings.Values.Select(finding => finding.Steps))
            {
                for (int i = 0; i < StepCount; i++)
                {
                    (var first, var second) = 2 * i < StepCount ? (steps[2 * i], steps[(2 * i) + 1]) : default;
                    steps[i] = (first.Affected + second.Affected, first.Total + second.Total);
                }
            }
        }

        return (int)(Math.Max(0, time - Start.Value) / Step);
    }
}
