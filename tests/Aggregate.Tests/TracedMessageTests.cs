namespace X2Stream.Aggregate.Tests;

public sealed class TracedMessageTests : Scenario
{
    private const string Ends = "source_cell target_cell outcome";

    [Fact]
    public void Sessions_keep_apart_the_UEs_that_share_their_IDs()
    {
        Trace(1, A1, Request(5, B1, A1), session: 1);
        Trace(1, A1, Request(5, B2, A1), session: 2);
        Trace(1, A1, Request(5, A1, C1), session: 3);
        Trace(1.01, A1, Refusal(), session: 2);
        Trace(1.02, A1, Acknowledge(), session: 1);
        Trace(1.03, A1, Acknowledge(), session: 3);
        Trace(1.09, A1, ContextRelease(), session: 3);

        Expect("handovers", Ends, "B1 A1 execution_timeout", "B2 A1 rejected", "A1 C1 completed");
        ExpectNo("links");
    }

    [Fact]
    public void Without_sessions_the_cell_and_the_New_ID_keep_them_apart()
    {
        Trace(1, A1, Request(5, B1, A1), session: 0);
        Trace(1, A2, Request(5, C1, A2), session: 0);
        Trace(1.01, A2, Acknowledge(5, 7), session: 0);
        Trace(1.02, A1, Acknowledge(5, 6), session: 0);
        Trace(1.09, A1, ContextRelease(5, 6), session: 0);

        Expect("handovers", $"{Ends} prepare_us", "B1 A1 completed 20000", "C1 A2 execution_timeout 10000");
    }

    [Fact]
    public void A_UE_may_be_prepared_at_several_eNBs_under_one_ID()
    {
        Trace(1, A1, Request(5, A1, B1));
        Trace(1.001, A1, Request(5, A1, C1));
        Trace(1.01, A1, Acknowledge(5, 6));
        Trace(1.02, A1, Acknowledge(5, 7));
        Trace(1.09, A1, ContextRelease(5, 6));
        Trace(1.1, A1, Cancel(5, 7, ProcedureCancelled));

        Expect("handovers", Ends, "A1 B1 completed", "A1 C1 unused");
    }

    [Fact]
    public void What_follows_a_success_is_not_for_another_candidate_with_the_same_IDs()
    {
        Trace(1, A1, Candidate(B1));
        Trace(1, A1, Candidate(C1));
        Trace(1.01, A1, Acknowledge(candidate: C1));
        Trace(1.02, A1, Acknowledge(candidate: B1));
        Trace(3, A1, Success(C1));
        Trace(3.01, A1, ContextRelease());
        Trace(3.02, A1, Cancel(5, 6, ProcedureCancelled));

        Expect("handovers", $"{Ends} prepare_us", "A1 B1 unused 20000", "A1 C1 completed 10000");
    }

    [Theory]
    [InlineData(0, "1")]
    [InlineData(0.005, "1")]
    [InlineData(40, "1")]
    [InlineData(-0.5, "0.5")]
    public void A_handover_in_both_traces_counts_once_by_the_earlier_clock(double skew, string start)
    {
        foreach ((Cell cell, double shift) in new[] { (A1, 0), (B1, skew) })
        {
            Trace(1 + shift, cell, Request(), session: cell.Eci);
            Trace(1.01 + shift, cell, Acknowledge(), session: cell.Eci);
            Trace(1.09 + shift, cell, ContextRelease(), session: cell.Eci);
        }

        Expect("handovers", $"start_time {Ends} prepare_us execute_us", $"{start} A1 B1 completed 10000 80000");
        Assert.Equal((3, 3), (Count(Counter.Analysed), Count(Counter.SecondTrace)));
    }

    [Fact]
    public void Each_retry_and_each_timeout_in_both_traces_counts_once()
    {
        foreach ((Cell cell, double shift) in new[] { (A1, 0), (B1, 1.0) })
        {
            Trace(1 + shift, cell, Request());
            Trace(1.01 + shift, cell, Refusal());
            Trace(1.2 + shift, cell, Request());
        }

        Expect("handovers", "start_time outcome", "1 rejected", "1.2 preparation_timeout");
    }

    [Fact]
    public void A_timeout_is_unknown_where_the_trace_has_ended_and_no_next_one_has_begun()
    {
        Trace(8, A1, Request(5, A1, B1), until: 10);
        Trace(8, C1, Request(5, C1, B1), until: 10);
        Trace(11, C1, Request(9, C1, B2), session: 2);

        Expect("handovers", Ends, "A1 B1 unknown", "C1 B1 preparation_timeout", "C1 B2 preparation_timeout");
    }

    [Fact]
    public void A_failure_in_both_traces_is_one_row()
    {
        Trace(1, B1, Report(HandoverReportType.HoTooEarly, A1, B1));
        Trace(1.5, A1, Report(HandoverReportType.HoTooEarly, A1, B1));
        Trace(5, A2, SetupRequest(A));
        Trace(9, A2, Rlf(A2.Pci, C1));
        Trace(9.5, C1, Rlf(A2.Pci, C1));

        Expect("mobility_failures", "kind failure_cell", "too_early B1", "rlf A2");
    }

    [Fact]
    public void A_set_up_tells_of_cells_and_of_no_link()
    {
        for (int time = 1; time < 100; time += 5)
        {
            Trace(time, A1, SetupRequest(A));
            Trace(time + 0.01, A1, SetupResponse(B));
        }

        Expect("cells", "cell", "A1", "A2", "A3", "B1", "B2", "B3");
        ExpectNo("link_events");
        ExpectNo("findings");
    }

    [Fact]
    public void An_addition_is_matched_too()
    {
        Trace(1, A1, Addition());
        Trace(1.01, A1, Sgnb(MessageType.SgNBAdditionRequestAcknowledge, 5, 70000));
        Trace(1.05, A1, Reconfigured());

        Expect("sgnb_additions", "anchor_cell outcome", "A1 completed");
    }
}
