namespace X2Stream.Aggregate.Tests;

public sealed class KpiTests : Scenario
{
    [Fact]
    public void Rates_follow_from_the_counts_of_each_outcome()
    {
        HandOver(1, A, B);
        HandOver(2, A, B, request: RequestAfter(Stay(A1, 1), Stay(B1, 9)));
        Prepare(3, A, B, old: 1);
        Send(4, A, B, Request(2));
        Send(5, A, B, Request(3));
        Send(6, B, A, Refusal(3));
        Prepare(7, A, B, old: 4);
        Send(8, A, B, Cancel(4, 6, Unspecified));
        Prepare(30, A, B);
        Send(31, A, B, Reset);
        Send(40, A, B, Request());
        Miss(41, B, A);

        const string Columns = "attempts prepared completed ping_pongs preparation_rate execution_rate success_rate "
            + "rejected cancelled preparation_timeout execution_timeout aborted unknown";
        const string Figures = "7 5 2 1 0.714 0.4 0.286 1 1 1 1 1 1";
        Expect("handover_kpi", "window_start source_cell target_cell " + Columns, "0 A1 B1 " + Figures);
        Expect("enb_kpi", "enb direction " + Columns, "A outgoing " + Figures, "B incoming " + Figures);
        Expect(
            "handover_causes", "outcome cause count",
            "rejected radioNetwork/cell-not-available 1",
            "aborted - 1",
            "cancelled radioNetwork/unspecified 1",
            "preparation_timeout - 1",
            "execution_timeout - 1");
    }

    [Fact]
    public void A_rate_without_a_divisor_is_null()
    {
        Send(1, A, B, Request());
        Expect("handover_kpi", "preparation_rate execution_rate success_rate prepare_p50_us", "0 - 0 -");
    }

    [Fact]
    public void An_attempt_counts_in_the_window_of_its_end()
    {
        HandOver(59.909999, A, B, old: 1);
        HandOver(59.91, A, C, old: 2);
        Send(55, B, A, Request(3, B1, A1));
        Send(119, B, A, Request(4, B2, A1));
        Expect(
            "handover_kpi", "window_start source_cell target_cell attempts unknown",
            "0 A1 B1 1 0", "60 A1 C1 1 0", "60 B1 A1 1 0", "120 B2 A1 0 1");
    }

    [Fact]
    public void Windows_are_aligned_to_the_epoch()
    {
        // The scenario's start is 8 s past a multiple of 11 s.
        Settings = new() { Window = 11_000_000 };
        HandOver(1, A, B);
        HandOver(30, A, B);
        Expect("handover_kpi", "window_start", "-8", "25");
    }

    [Fact]
    public void The_incoming_row_of_an_enb_sums_all_its_sources()
    {
        for (uint id = 1; id <= 20; id++)
        {
            Node source = Macro(100 * id);
            Send(10, source, B, Request(5, source.Cells[0], B.Cells[id % 3]));
            Send(10 + (id / 100.0), B, source, Acknowledge());
        }

        Assert.Contains(
            "B incoming 20 100000 190000", RowsOf("enb_kpi", "enb direction attempts prepare_p50_us prepare_p95_us"));
    }

    [Fact]
    public void Bearers_are_counted_by_qci()
    {
        Send(10, A, B, Request(ue: Ue(1, [9, 5, 1])));
        Send(11, B, A, Acknowledge(bearers: [Admitted(null, 5, 6), NotAdmitted(7, NotSupportedQCIValue)]));
        Send(12, B, A, ContextRelease());
        Send(20, A, B, Request(ue: Ue(2, [9, 1])));
        Send(21, B, A, Acknowledge(bearers: [Admitted(null, 5, 6)]));
        Expect(
            "handovers", "bearers_requested bearers_admitted qcis_requested qcis_refused bearer_refusal_cause",
            "3 2 [9,5,1] [1] radioNetwork/not-supported-QCI-value", "2 2 [9,1] [] -");
        Expect(
            "qci_kpi", "qci requested admitted completed preparation_rate success_rate",
            "1 2 1 0 0.5 0", "5 1 1 1 1 1", "9 2 2 1 1 0.5");
        Expect("handover_kpi", "partially_admitted", "1");
    }

    [Fact]
    public void A_silence_of_a_year_gives_no_rows_of_its_own()
    {
        const double Year = 365 * 86400;
        (Settings, End) = (new() { Window = 1_000_000, ReportHold = 2_000_000 }, Year + 20);
        Prepare(10, A, B);
        Send(10, A, B, Overload(A1, "h"));
        HandOver(Year, A, B);
        Expect("handover_kpi", "window_start completed", "25 0", "31536000 1");
        Expect("interference", "window_start flagged_ms", "10 [1000]", "10 [0]", "11 [1000]", "11 [0]");
    }

    [Theory]
    [InlineData(false, "15 unknown")]
    [InlineData(true, null)]
    public void A_gap_makes_its_windows_partial_and_trusts_no_timeout(bool crashed, string open)
    {
        End = 200;
        Send(10, A, B, Request(1));
        Gap(11, 70, crashed);
        HandOver(70, A, B);
        HandOver(130, A, B);
        Expect("gaps", "start_time end_time reason", "11 70 restart");
        Assert.Equal(
            open,
            RowsOf("handovers", "end_time outcome")
                .SingleOrDefault(row => row.StartsWith("15 ", StringComparison.Ordinal)));
        Assert.Equal(crashed ? 1 : 0, Count(Counter.AttemptsLostInCrash));
        Assert.Equal(["60 yes", "120 no"], RowsOf("enb_kpi", "window_start partial").Distinct().TakeLast(2));
    }

    [Fact]
    public void A_relation_has_one_row_although_its_target_is_declared_as_another_enb_within_the_window()
    {
        var home = new Node(B1.Eci, 28, B1);
        HandOver(1, A, B);
        HandOver(2, A, B, request: Request(target: B2));
        SetUp(10, home, C);
        HandOver(20, A, B);
        HandOver(21, A, B);
        End = 30;

        Expect("handover_kpi", "source_cell target_cell attempts prepare_bucket_counts", "A1 B1 3 [3]", "A1 B2 1 [1]");
        Expect("cell_kpi", "cell direction attempts", "A1 outgoing 4", "B1 incoming 3", "B2 incoming 1");
        Expect("enb_kpi", "enb direction attempts", "A outgoing 4", "B incoming 2", "B1 incoming 2");
    }
}
