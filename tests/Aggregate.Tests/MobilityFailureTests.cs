namespace X2Stream.Aggregate.Tests;

public sealed class MobilityFailureTests : Scenario
{
    [Fact]
    public void Radio_link_failures_and_handover_reports_each_have_a_row()
    {
        SetUp(1, A, B);
        Send(10, B, A, Rlf(A2.Pci, B1));
        Send(11, B, A, Rlf(B2.Pci, B1));
        Send(12, B, A, Report(HandoverReportType.HoTooEarly, A1, B2));
        Send(13, B, A, Report(HandoverReportType.HoToWrongCell, A1, B2, C1));
        Send(14, B, A, Report(HandoverReportType.InterRATpingpong, A1, B2));
        Send(15, B, A, Report(HandoverReportType.InterSystemPingpong, A1, B2));
        Send(16, B, A, Report((HandoverReportType)9, A1, B2));
        Expect(
            "mobility_failures", "time kind source_cell failure_cell reestablishment_cell enb",
            "10 rlf - A2 B1 A",
            "11 rlf - - B1 A",
            "12 too_early A1 B2 - A",
            "13 wrong_cell A1 B2 C1 A",
            "14 inter_rat_ping_pong A1 B2 - A",
            "15 inter_system_ping_pong A1 B2 - A",
            "16 other A1 B2 - A");
    }

    [Fact]
    public void Of_several_cells_with_the_pci_the_one_on_the_carrier_where_the_ue_came_back_has_failed()
    {
        Send(1, B, A, Rlf(A1.Pci, B1));
        SetUp(2, A with { Cells = [A1, A2 with { Pci = A1.Pci, Earfcn = 6300 }] }, B);
        Send(10, B, A, Rlf(A1.Pci, B1));
        Send(10.5, B, A, Rlf(A1.Pci, new Cell(B1.Eci + 9)));
        Update(11, A, B, Deleted(A1));
        Send(13, B, A, Rlf(A1.Pci, B1));
        Expect("mobility_failures", "time failure_cell", "1 -", "10 A1", "10.5 -", "13 A2");
    }

    [Fact]
    public void A_neighbour_list_tells_that_carrier_where_the_links_own_set_up_was_not_seen()
    {
        Cell low = A2 with { Pci = A1.Pci, Earfcn = 6300 };
        Send(1, A, C, SetupRequest(A, [Served(A1), Served(low, B2 with { Earfcn = 6300 })]));
        HandOver(5, B, A);
        Send(10, B, A, Rlf(A1.Pci, B2));
        Expect("mobility_failures", "failure_cell", "A2");
    }

    [Fact]
    public void A_retrieval_with_a_failure_pci_has_a_row_and_a_resumed_connection_has_none()
    {
        Send(0.5, B, A, Retrieval(A2.Pci, B1));
        SetUp(1, A, B);
        Send(10, B, A, Retrieval(A2.Pci, B3));
        Send(11, B, A, Retrieval(null, B3));
        Expect(
            "mobility_failures", "time kind source_cell failure_cell reestablishment_cell failure_pci c_rnti",
            "0.5 context_retrieval - - - 12 70",
            "10 context_retrieval - A2 B3 12 70");
    }

    [Fact]
    public void After_a_new_connection_the_pci_cell_and_c_rnti_mean_nothing()
    {
        SetUp(1, A, B);
        Send(10, B, A, Rlf(A2.Pci, C1, RLFIndicationIEs.RRCConnSetupIndicator(default)));
        Ie cause = RLFIndicationIEs.RRCConnReestabIndicator(RRCConnReestabIndicator.HandoverFailure);
        Send(11, B, A, Rlf(A2.Pci, B1, cause));
        Expect(
            "mobility_failures", "failure_cell reestablishment_cell failure_pci c_rnti reestablishment_cause",
            "- - - - -", "A2 B1 12 70 handover_failure");
    }

    [Theory]
    [InlineData(false, "too_late")]
    [InlineData(true)]
    public void Failures_on_a_one_sided_link_are_counted_and_give_no_finding(bool isOneSided, params string[] kinds)
    {
        if (isOneSided)
        {
            SeeOnly(0.5, B, A);
        }

        SetUp(1, A, C);
        Send(2, B, A, Request(source: B1, target: A1));
        for (uint ue = 10; ue < 40; ue++)
        {
            Send(ue, B, A, Rlf(A1.Pci, B1, crnti: ue));
        }

        Expect("mobility_kpi", "source_cell target_cell too_late", "A1 B1 30");
        Expect("findings", "kind", kinds);
    }

    [Fact]
    public void An_inferred_receiver_has_the_cells_that_it_told_another_peer()
    {
        SetUp(1, A, C);
        HandOver(5, B, A);
        Send(10, B, A, Rlf(A2.Pci, B1));
        Expect("mobility_failures", "failure_cell", "A2");
    }
}
