using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Tests;

/// <summary>A flood from many addresses looks like a large network, except that nobody answers it.</summary>
public sealed class FloodTests : Scenario
{
    public FloodTests() => (ComparesShards, End) = (false, 59);

    [Fact]
    public void Unanswered_links_remember_only_so_many_served_cells()
    {
        var counters = new Counters();
        var links = new LinkTable(counters);
        CellId[] cells = new CellId[250];
        Assert.Equal(4000, Enumerable.Range(0, 4010).Count(id => Serves(id, isUnanswered: true)));
        Assert.Equal(10, counters[Counter.CellLimit]);

        links.Remove(ref links[links.Find(0)]);
        Assert.True(Serves(5000, isUnanswered: false));
        Assert.Equal(4, Enumerable.Range(6000, 10).Count(id => Serves(id, isUnanswered: true)));

        bool Serves(long id, bool isUnanswered)
        {
            ref Link link = ref links.Renew(id);
            link.HasSpoken[1] = !isUnanswered;
            links.SetServedCells(link, 0, cells);
            return links.DetailsOf(link).ServedCells[0].Length > 0;
        }
    }

    [Fact]
    public void A_link_reports_once_however_many_others_come_and_go()
    {
        var links = new LinkTable(new Counters());
        var outbox = new Events.EventOutbox(1);
        for (long id = 0; id < 100_000; id++)
        {
            ref Link link = ref links.Renew(id);
            links.TrafficOf(ref link).Setups++;
            if (id % 10_000 != 0)
            {
                links.Remove(ref link);
            }
        }

        links.Report(outbox, 0, 0);
        Assert.Equal(
            Enumerable.Range(0, 10).Select(i => 10_000L * i),
            Enumerable.Range(0, outbox.Batches[0].Count).Select(i => outbox.Batches[0][i].Link));
    }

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
