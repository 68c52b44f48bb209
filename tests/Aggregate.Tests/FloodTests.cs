namespace X2Stream.Aggregate.Tests;

/// <summary>A flood from many addresses looks like a large network, except that nobody answers it.</summary>
public sealed class FloodTests : Scenario
{
    public FloodTests() => (ComparesShards, End) = (false, 59);

    [Fact]
    public void Open_findings_of_neighbour_lists_are_limited()
    {
        for (uint peer = 0; peer < 21; peer++)
        {
            Node node = Macro(100 + peer);
            Cell[] alike = [.. Enumerable.Range(0, 500).Select(i => node.Cells[0] with { Eci = Far((uint)i).Eci })];
            Send(1, node, B, SetupRequest(node, [Served(node.Cells[0], alike)]));
        }

        Assert.Equal((10_000, 500), (RowsOf("findings", "kind").Length, Count(Counter.TrendLimit)));
    }

    [Fact]
    public void Reports_of_failures_keep_their_rows_and_begin_few_trends()
    {
        for (uint number = 0; number < 50_300; number++)
        {
            Send(10, A, B, Report(HandoverReportType.HoTooEarly, Far(number), A1));
        }

        Assert.Equal((50_300, 44), (RowsOf("mobility_failures", "kind").Length, Count(Counter.TrendLimit)));
    }

    private static Cell Far(uint number) => new(0x8000000 + number);
}
