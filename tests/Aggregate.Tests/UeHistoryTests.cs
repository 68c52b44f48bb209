namespace X2Stream.Aggregate.Tests;

public sealed class UeHistoryTests : Scenario
{
    [Theory]
    [InlineData(false, 2, null, "yes")]
    [InlineData(false, 3, null, "no")]
    [InlineData(false, 2, 21, "no")]
    [InlineData(false, 3, 20, "yes")]
    [InlineData(true, 1, null, "no")]
    public void A_quick_return_is_a_ping_pong(bool isThirdEntry, int seconds, int? tenths, string expected)
    {
        HandOver(
            10, A, B, request: RequestAfter(Stay(A1, seconds, tenths), Stay(isThirdEntry ? B2 : B1, 80), Stay(B1, 9)));
        Expect("handovers", "ping_pong", expected);
    }

    [Fact]
    public void A_quick_return_that_fails_is_no_ping_pong()
    {
        Prepare(10, A, B, request: RequestAfter(Stay(A1, 1), Stay(B1, 80)));
        Expect("handovers", "ping_pong", "no");
        Expect("handover_kpi", "ping_pongs", "0");
    }

    [Theory]
    [InlineData(1, "001-01-1025 001-01-4")]
    [InlineData(2, "- 001-01-4")]
    public void A_history_outside_the_sender_gives_way_to_its_only_cell(int cells, string row)
    {
        Node sender = Macro(4, cells);
        SetUp(1, sender, B);
        HandOver(10, sender, B, request: Request(source: C1));
        Expect("handovers", "source_cell source_enb", row);
        Expect("enb_kpi", "enb direction attempts", "001-01-4 outgoing 1", "B incoming 1");
    }

    [Fact]
    public void The_only_cell_follows_configuration_updates()
    {
        Node sender = Macro(4, cells: 2);
        SetUp(1, sender, B);
        Update(2, sender, B, Deleted(sender.Cells[0]));
        HandOver(10, sender, B, request: Request(source: C1));
        Expect("handovers", "source_cell", "001-01-1026");
    }

    [Fact]
    public void Without_a_set_up_the_history_is_believed()
    {
        HandOver(10, A, B, request: Request(source: C1));
        Expect("handovers", "source_cell source_enb", "C1 C");
    }

    [Fact]
    public void A_request_without_an_eutran_history_has_no_source()
    {
        HandOver(10, A, B, request: RequestAfter(new() { UTRANCell = [1] }, Stay(B1, 1)));
        HandOver(11, C, B, request: RequestAfter(null));
        Expect("handovers", "source_cell source_enb outcome ping_pong", "- - completed no", "- - completed no");
        Expect("handover_kpi", "source_cell target_cell attempts", "- B1 2");
    }

    [Fact]
    public void A_plmn_has_its_digits_in_the_order_of_x2ap()
    {
        HandOver(10, A, B, request: Request(target: new Cell(105217, Plmn: 0x134001)));
        Expect("handovers", "target_cell target_enb", "310-410-105217 310-410-411");
    }
}
