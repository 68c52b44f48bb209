using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>A finding, with the words and figures that opened it. Cells and nodes are codes, and 0 is none.</summary>
internal sealed record Finding(
    long Id, string Kind, Severity Severity, long OpenedUs, long? ClosedUs, long Cell, long OtherCell, long Enb,
    long OtherEnb, string Text, string? Evidence);

/// <summary>
/// The findings. When it is full the one that closed first gives way; with none closed, the new one does.
/// </summary>
internal sealed class FindingLog(int maxFindings)
{
    private static readonly Table Table = HealthTables.Findings;

    private readonly Dictionary<(long Id, long OpenedUs), Finding> _findings = [];
    private readonly Queue<(long Id, long OpenedUs)> _closed = [];

    public long Dropped { get; private set; }

    public void Add(RowBatch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            Add(Read(batch[i]));
        }
    }

    public Finding[] Freeze() => [.. _findings.Values];

    private static Finding Read(Row row)
    {
        long timeUs = Number(row, "time");
        return new Finding(
            row.Slots[Table.IndexOf("finding")], row.Text(Table.IndexOf("kind")) ?? "",
            (Severity)Number(row, "severity"),
            row.Number(Table.IndexOf("opened_time")) ?? timeUs,
            Number(row, "state") == (long)FindingState.Closed ? timeUs : null,
            Number(row, "cell"), Number(row, "other_cell"), Number(row, "enb"), Number(row, "other_enb"),
            row.Text(Table.IndexOf("text")) ?? "", row.Text(Table.IndexOf("evidence")));
    }

    private static long Number(Row row, string column) => row.Number(Table.IndexOf(column)) ?? 0;

    private void Add(Finding finding)
    {
        (long, long) key = (finding.Id, finding.OpenedUs);
        if (_findings.TryGetValue(key, out Finding? known))
        {
            // Delivery is at least once, so a row may come again.
            if (known.ClosedUs is not null)
            {
                return;
            }

            finding = known with { ClosedUs = finding.ClosedUs };
        }
        else if (_findings.Count >= maxFindings)
        {
            Dropped++;
            if (!_closed.TryDequeue(out (long, long) oldest))
            {
                return;
            }

            _findings.Remove(oldest);
        }

        _findings[key] = finding;
        if (finding.ClosedUs is not null)
        {
            _closed.Enqueue(key);
        }
    }
}
