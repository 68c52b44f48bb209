using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

internal sealed record Gap(long StartUs, long EndUs, string? Reason, string? Probe);

/// <summary>The newest gaps. The table cuts a gap at each window's end, and this joins the parts again.</summary>
internal sealed class GapLog
{
    private const int MaxGaps = 1000;

    private static readonly Table Table = HealthTables.Gaps;

    private readonly List<Gap> _gaps = [];

    public long Dropped { get; private set; }

    public void Add(RowBatch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            Row row = batch[i];
            long endUs = row.Number(Table.IndexOf("end_time")) ?? 0;
            Add(new Gap(
                row.Number(Table.IndexOf("start_time")) ?? endUs, endUs, row.Text(Table.IndexOf("reason")),
                row.Text(Table.IndexOf("probe"))));
        }
    }

    public Gap[] Freeze() => [.. _gaps];

    private void Add(Gap gap)
    {
        int last = _gaps.FindLastIndex(known => known.Reason == gap.Reason && known.Probe == gap.Probe);
        if (last >= 0 && _gaps[last].StartUs <= gap.StartUs && gap.StartUs <= _gaps[last].EndUs)
        {
            _gaps[last] = _gaps[last] with { EndUs = Math.Max(gap.EndUs, _gaps[last].EndUs) };
            return;
        }

        if (_gaps.Count == MaxGaps)
        {
            _gaps.RemoveAt(0);
            Dropped++;
        }

        _gaps.Add(gap);
    }
}
