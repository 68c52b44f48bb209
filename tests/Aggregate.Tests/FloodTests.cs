using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Tests;

/// <summary>A flood from many addresses looks like a large network, except that nobody answers it.</summary>
public sealed class FloodTests : Scenario
{
    public FloodTests() => (ComparesShards, End) = (false, 59);

    [Fact]
    public void Unanswered_links_share_an_allowance_that_answered_ones_add_to()
    {
        var admission = new Admission(new(new Counters()), Counter.KpiLimit, freeSize: 10, quota: 1, limit: 1000);
        int size = 0;
        Assert.Equal(12, Add(100, isUnanswered: true));
        Assert.Equal(5, Add(5, isUnanswered: false));
        Assert.Equal(15, Add(100, isUnanswered: true));
        admission.NextWindow(size);
        Assert.Equal(0, Add(100, isUnanswered: true));
        admission.NextWindow(size = 4);
        Assert.Equal(8, Add(100, isUnanswered: true));

        // Each entry comes from a link of its own.
        int Add(int entries, bool isUnanswered) => Enumerable.Range(0, entries)
            .Count(_ => admission.Admits(new Origin(size, isUnanswered), size) && ++size > 0);
    }

    [Fact]
    public void Tables_share_the_memory_for_unanswered_links_and_each_keeps_a_little()
    {
        var shard = new Admissions(new Counters(), mostUnansweredBytes: 1500);
        Admission[] tables = [.. Enumerable.Range(0, 3).Select(
            _ => shard.ForTable(Counter.KpiLimit, freeSize: 100, quota: 1, limit: 1000, entryBytes: 10))];

        Assert.Equal([120, 30, 15], tables.Select(
            table => Enumerable.Range(0, 200).Count(link => table.Admits(new Origin(link, true), link))));
        Assert.True(tables[2].Admits(new Origin(500, IsUnanswered: false), 15));
    }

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
    public void Requests_keep_their_rows_and_cost_a_real_link_nothing()
    {
        UEContextInformationValue ue = Ue(1);
        for (uint number = 0; number < 60_010; number++)
        {
            Send(10, Macro(100 + number), B, Request(target: Far(number), ue: ue));
        }

        HandOver(20, C, B);
        Assert.Equal((10_010, 10), (Count(Counter.LinkLimit), Count(Counter.KpiLimit)));
        Assert.Equal(60_011, RowsOf("handovers", "outcome").Length);
        Assert.Contains("C1", RowsOf("handover_kpi", "source_cell"));
    }

    [Fact]
    public void Reports_are_held_only_within_the_allowance_unless_their_link_is_answered()
    {
        for (uint peer = 0; peer < 200; peer++)
        {
            Send(10, Macro(100 + peer), B, Interference([.. Enumerable.Range(0, 250).Select(cell =>
                new CellInformationItemValue
                {
                    CellID = Far((256 * peer) + (uint)cell).Ecgi,
                    UlHighInterferenceIndicationInfo =
                        [new() { TargetCellID = B1.Ecgi, UlInterferenceindication = Bits("1") }],
                })]));
        }

        Send(20, B, C, Pdu(MessageType.ResetResponse));
        Send(21, C, B, Hii(C1, B1, "1"));
        Assert.Equal(50_000 - 48_000, Count(Counter.HeldReportLimit));
        Assert.Contains("C1", RowsOf("interference", "cell"));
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
