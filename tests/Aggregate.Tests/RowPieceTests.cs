using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Tests;

public sealed class RowPieceTests
{
    [Fact]
    public void The_rows_of_a_large_window_leave_in_sorted_pieces()
    {
        List<(int Count, long FirstTime)> pieces = [];
        var rows = new RowSet
        {
            Overflow = piece => pieces.Add((piece.Batch.Count, piece.Batch[piece.IndexAt(0)].Slots[0])),
        };
        for (int time = 120_000; time > 0; time--)
        {
            rows.Add(HealthTables.Gaps, new(time, time, GapReason.Restart));
        }

        rows.Seal();
        Assert.Equal([(50_000, 70_001), (50_000, 20_001)], pieces);
        Assert.Equal(20_000, rows.Ordered(HealthTables.Gaps).Batch.Count);
    }

    [Theory]
    [InlineData(50_000, false, 0)]
    [InlineData(50_001, false, 24)]
    [InlineData(5000, true, 2)]
    public void Pieces_are_small_where_a_window_is_too_large_or_flooded(int count, bool strained, int pieces)
    {
        List<int> sizes = [];
        var rows = new RowSet { Overflow = piece => sizes.Add(piece.Batch.Count), IsStrained = strained };
        rows.Reserve(HealthTables.Gaps, count);
        for (int i = 0; i < count; i++)
        {
            rows.Add(HealthTables.Gaps, new(i, i, GapReason.Restart));
        }

        Assert.Equal(Enumerable.Repeat(2048, pieces), sizes);
        Assert.Equal(count, rows.Count + sizes.Sum());
    }
}
