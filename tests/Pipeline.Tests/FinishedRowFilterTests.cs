using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline.State;

namespace X2Stream.Pipeline.Tests;

public sealed class FinishedRowFilterTests
{
    private readonly List<(string Table, long Time)> _written = [];
    private readonly FinishedRowFilter _filter;

    public FinishedRowFilterTests() => _filter = new FinishedRowFilter(new AnalysisSettings { Window = 10 }, rows =>
        _written.AddRange(Enumerable.Range(0, rows.Count)
            .Select(i => (rows.Table.Name, rows[i].Slots[rows.Table.Key[0]]))));

    [Fact]
    public void The_window_that_an_end_closed_is_not_written_again_and_one_gap_says_so()
    {
        _filter.ClosedAt = 25;
        Write("handover_kpi", 20, 30);
        Write("links", 20);
        Write("handovers", 25, 26);

        Assert.Equal([("gaps", 26), ("handover_kpi", 30), ("handovers", 25), ("handovers", 26)], _written);
        Assert.Equal(2, _filter.HeldBack);
    }

    [Fact]
    public void After_a_crash_only_rows_that_its_gap_covers_are_held_back()
    {
        _filter.Delivered = (21, 45);
        Write("handover_kpi", 10, 20, 30, 40);
        Write("handovers", 20, 21, 44, 45);

        Assert.Equal([("handover_kpi", 10), ("handover_kpi", 40), ("handovers", 20), ("handovers", 45)], _written);
    }

    [Fact]
    public void A_finding_that_is_decided_again_after_a_crash_gets_a_key_of_its_own()
    {
        _filter.Delivered = (50, 60);
        Write("findings", 60, 120);

        Assert.Equal([("findings", 61), ("findings", 120)], _written);
    }

    private void Write(string name, params long[] times)
    {
        var rows = new RowBatch(Catalog.All.Single(table => table.Name == name));
        foreach (long time in times)
        {
            Span<long> slots = rows.AddSlots();
            slots.Fill(RowBatch.Null);
            slots[rows.Table.Key[0]] = time;
        }

        _filter.Write(rows);
    }
}
