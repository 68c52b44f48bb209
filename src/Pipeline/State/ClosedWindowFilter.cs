using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink;

namespace X2Stream.Pipeline.State;

/// <summary>
/// For a start after a feed was closed as a capture is. The window of that moment has been written, and its key must
/// not come again with the figures of the rest. So those rows are left out, and a row of <c>gaps</c> says so.
/// </summary>
internal sealed class ClosedWindowFilter(IRowSink sink, long closedAt, AnalysisSettings settings) : IRowSink
{
    private readonly long _windowStart = settings.WindowOf(closedAt);
    private bool _isMarked;

    public void Write(RowBatch rows)
    {
        // Rows come in the order of their keys.
        int time = rows.Table.Key[0];
        if (!rows.Table.IsWindowed || rows[0].Slots[time] > _windowStart)
        {
            sink.Write(rows);
            return;
        }

        MarkGap();
        var later = new RowBatch(rows.Table);
        for (int i = 0; i < rows.Count; i++)
        {
            if (rows[i].Slots[time] > _windowStart)
            {
                later.Add(rows[i]);
            }
        }

        if (later.Count > 0)
        {
            sink.Write(later);
        }
    }

    public void Flush() => sink.Flush();

    public void Commit() => sink.Commit();

    public void Complete() => sink.Complete();

    public void Dispose() => sink.Dispose();

    private void MarkGap()
    {
        if (_isMarked)
        {
            return;
        }

        // The gap of a live feed's restart begins at the closing time itself, and this one needs a key of its own.
        var gaps = new RowBatch(HealthTables.Gaps);
        RowWriter row = gaps.Add();
        row.Time(closedAt + 1);
        row.Time(_windowStart + settings.Window);
        row.Label(GapReason.Restart);
        row.Text(null);
        row.End();
        sink.Write(gaps);
        _isMarked = true;
    }
}
