namespace X2Stream.Aggregate.Tests;

public sealed class MobilityKpiTests : Scenario
{
    private const string Columns = "window_start source_cell target_cell too_late too_early wrong_cell";

    public MobilityKpiTests() => SetUp(1, A, B);

    [Fact]
    public void A_failure_that_is_told_again_within_ten_seconds_counts_once()
    {
        Send(10, B, A, Lost(A1, B1, crnti: 70));
        Send(10.5, B, A, Lost(A1, B1, crnti: 71));
        Send(20, B, A, Lost(A1, B1, crnti: 70));
        Send(30.1, B, A, Lost(A1, B1, crnti: 70));
        Expect("mobility_kpi", Columns, "0 A1 B1 3 0 0");
    }

    [Theory]
    [InlineData(2.0, "60 B1 A1 0 1 0")]
    [InlineData(2.1, "60 B1 A1 0 1 0", "0 A1 B1 1 0 0")]
    public void A_report_within_two_seconds_takes_the_failures_place_across_a_window(double wait, params string[] rows)
    {
        Send(59, B, A, Lost(A1, B1));
        Send(59 + wait, A, B, Report(HandoverReportType.HoTooEarly, B1, A1));
        Expect("mobility_kpi", Columns, rows);
    }

    [Fact]
    public void A_report_to_a_third_enb_does_so_too_but_not_one_for_another_cell()
    {
        Send(10, B, A, Lost(A1, B1));
        Send(10.01, B, A, Lost(A2, B1));
        Send(10.02, A, C, Report(HandoverReportType.HoToWrongCell, C1, A1, B1));
        Expect("mobility_kpi", Columns, "0 C1 A1 0 0 1", "0 A2 B1 1 0 0");
    }

    [Theory]
    [InlineData(RRCConnReestabIndicator.HandoverFailure)]
    [InlineData(RRCConnReestabIndicator.ReconfigurationFailure)]
    internal void A_failed_handover_or_reconfiguration_is_never_too_late(RRCConnReestabIndicator why)
    {
        Send(10, B, A, Lost(A1, B1, crnti: 1, why));
        Send(13, B, A, Lost(A1, B1, crnti: 1));
        Send(20, B, A, Lost(A1, B1, crnti: 2));
        Send(20.03, B, A, Lost(A1, B1, crnti: 2, why));
        ExpectNo("mobility_kpi");
    }

    [Fact]
    public void A_failure_of_an_unknown_cell_has_no_relation_and_one_at_the_very_end_counts()
    {
        Send(10, B, A, Lost(C1, B1));
        Send(End, B, A, Lost(A1, B1));
        Expect("mobility_kpi", "source_cell target_cell too_late", "A1 B1 1");
    }

    private static byte[] Lost(Cell cell, Cell back, uint crnti = 70, RRCConnReestabIndicator? cause = null) =>
        Rlf(cell.Pci, back, cause is { } told ? RLFIndicationIEs.RRCConnReestabIndicator(told) : default, crnti);
}
