using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Reporting;

internal sealed record ListedFinding(string Kind, Severity Severity, string Text, bool IsOpen);

/// <summary>The first findings of an analysis, for its summary.</summary>
internal sealed class FindingList
{
    private const int Most = 1000;

    private readonly Dictionary<long, ListedFinding> _findings = [];

    /// <summary>How many have opened, listed or not.</summary>
    public long Count { get; private set; }

    /// <summary>The open ones first, and among them the most severe.</summary>
    public IEnumerable<ListedFinding> Ranked =>
        _findings.Values.OrderByDescending(finding => finding.IsOpen).ThenByDescending(finding => finding.Severity);

    public void Add(RowBatch rows)
    {
        Table table = HealthTables.Findings;
        for (int i = 0; rows.Table == table && i < rows.Count; i++)
        {
            Row row = rows[i];
            long id = row.Slots[table.IndexOf("finding")];
            if (row.Slots[table.IndexOf("state")] == (long)FindingState.Closed)
            {
                if (_findings.TryGetValue(id, out ListedFinding? known))
                {
                    _findings[id] = known with { IsOpen = false };
                }
            }
            else if (Count++ < Most)
            {
                var severity = (Severity)row.Slots[table.IndexOf("severity")];
                _findings[id] = new(row.Text(table.IndexOf("kind"))!, severity, row.Text(table.IndexOf("text"))!, true);
            }
        }
    }
}
