using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink;

namespace X2Stream.Pipeline.State;

/// <summary>Keeps a restored engine from writing a key of an earlier run with other figures.</summary>
/// <param name="sink">The sink, which it owns.</param>
/// <param name="closedAt">The clock at which a feed last ended as a capture does, or 0.</param>
/// <param name="deliveredUntil">The clock up to which a live feed's rows may have left, or 0.</param>
/// <param name="settings">Says where windows end.</param>
internal sealed class RestartFilter(IRowSink sink, long closedAt, long deliveredUntil, AnalysisSettings settings)
    : IRowSink
{
    private readonly long _closedWindow = closedAt > 0 ? settings.WindowOf(closedAt) : long.MinValue;
    private bool _isMarked;

    public void Write(RowBatch rows)
    {
        // Rows come in the order of their keys, which begin with a time.
        long earliest = rows[0].Slots[rows.Table.Key[0]];
        RowBatch kept = rows.Table.IsWindowed && earliest <= _closedWindow ? WithoutClosedWindow(rows)
            : rows.Table == HealthTables.Findings && earliest <= deliveredUntil ? Postdated(rows)
            : rows;
        if (kept.Count > 0)
        {
            sink.Write(kept);
        }
    }

    public void Flush() => sink.Flush();

    public void Commit() => sink.Commit();

    public void Complete() => sink.Complete();

    public void Dispose() => sink.Dispose();

    /// <summary>
    /// The window in which the feed was closed has been written. So the rows for the rest of it are left out, and a row
    /// of <c>gaps</c> says so.
    /// </summary>
    private RowBatch WithoutClosedWindow(RowBatch rows)
    {
        MarkGap();
        var later = new RowBatch(rows.Table);
        for (int i = 0; i < rows.Count; i++)
        {
            if (rows[i].Slots[rows.Table.Key[0]] > _closedWindow)
            {
                later.Add(rows[i]);
            }
        }

        return later;
    }

    /// <summary>
    /// A finding that is decided again after a crash may have other evidence. Leaving it out could hide it for good, so
    /// it gets a time that the earlier run never reached.
    /// </summary>
    private RowBatch Postdated(RowBatch findings)
    {
        var postdated = new RowBatch(findings.Table);
        for (int i = 0, time = findings.Table.Key[0]; i < findings.Count; i++)
        {
            long[] slots = findings[i].Slots.ToArray();
            slots[time] = Math.Max(slots[time], deliveredUntil + 1);
            postdated.Add(new Row(findings, slots));
        }

        return postdated;
    }

    private void MarkGap()
    {
        if (_isMarked)
        {
            return;
        }

        // The gap of a live feed's restart begins at the closing time itself, and this one needs a key of its own.
        var gaps = new RowBatch(HealthTables.Gaps);
        HealthTables.Gaps.Write(gaps, new(closedAt + 1, _closedWindow + settings.Window, GapReason.Restart));
        sink.Write(gaps);
        _isMarked = true;
    }
}
