using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.State;

/// <summary>
/// Holds back the rows whose keys an earlier run has finished, since they would now come with other figures. A row of
/// <c>gaps</c> covers each row that it holds back.
/// </summary>
/// <param name="settings">Says where windows end.</param>
/// <param name="write">Takes the other rows.</param>
internal sealed class FinishedRowFilter(AnalysisSettings settings, Action<RowBatch> write)
{
    private long? _markedClose;

    /// <summary>The clock at which the input last ended as a capture does, which finished the open window.</summary>
    public long? ClosedAt { get; set; }

    /// <summary>
    /// After a live feed's crash, the time from the checkpoint to the last rows that may have left. The restart's gap
    /// covers it.
    /// </summary>
    public (long From, long Until) Delivered { get; set; }

    public long HeldBack { get; private set; }

    /// <summary>Takes rows in the order of their keys, which begin with a time.</summary>
    public void Write(RowBatch rows)
    {
        (Table table, int timeSlot) = (rows.Table, rows.Table.Key[0]);
        long finished = Math.Max(ClosedAt ?? long.MinValue, Delivered.Until);
        if (rows[0].Slots[timeSlot] > finished || table == HealthTables.Gaps)
        {
            write(rows);
            return;
        }

        var kept = new RowBatch(table);
        for (int i = 0; i < rows.Count; i++)
        {
            long time = rows[i].Slots[timeSlot];
            if (table.IsWindowed && time <= ClosedAt)
            {
                MarkRestOfWindow(ClosedAt.Value);
                HeldBack++;
            }
            else if (table == HealthTables.Findings)
            {
                kept.Add(Postdated(rows[i]));
            }
            else if (WasDelivered(table.IsWindowed ? time + settings.Window - 1 : time))
            {
                HeldBack++;
            }
            else
            {
                kept.Add(rows[i]);
            }
        }

        if (kept.Count > 0)
        {
            write(kept);
        }
    }

    /// <summary>Some tables are written seconds late, so a row from before the checkpoint may still be due.</summary>
    private bool WasDelivered(long time) => time >= Delivered.From && time < Delivered.Until;

    /// <summary>Leaving out a finding could hide it for good, so it gets a time that no earlier run reached.</summary>
    private Row Postdated(Row finding)
    {
        long[] slots = finding.Slots.ToArray();
        ref long time = ref slots[HealthTables.Findings.Key[0]];
        time = Delivered.Until > Delivered.From ? Math.Max(time, Delivered.Until + 1) : time;
        return new Row(finding.Batch, slots);
    }

    private void MarkRestOfWindow(long closedAt)
    {
        if (_markedClose != closedAt)
        {
            // The gap of a live feed's restart begins at the closing time itself, and this one needs a key of its own.
            var gaps = new RowBatch(HealthTables.Gaps);
            long windowEnd = settings.WindowOf(closedAt) + settings.Window;
            HealthTables.Gaps.Write(gaps, new(closedAt + 1, windowEnd, GapReason.Restart));
            write(gaps);
            _markedClose = closedAt;
        }
    }
}
