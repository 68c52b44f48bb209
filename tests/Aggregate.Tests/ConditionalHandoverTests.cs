namespace X2Stream.Aggregate.Tests;

public sealed class ConditionalHandoverTests : Scenario
{
    private const string Ending = "target_cell end_time outcome failure_cause";

    [Fact]
    public void Answers_go_to_the_candidate_that_they_name_and_success_passes_over_the_rest()
    {
        Array.ForEach(B.Cells, cell => Send(10, A, B, Candidate(cell)));
        Send(11, B, A, Acknowledge(candidate: B2));
        Send(12, B, A, Refusal(candidate: B3));
        Send(13, B, A, Acknowledge(candidate: B1));
        Send(40, B, A, Success(B2));
        Send(41, B, A, ContextRelease());
        Expect(
            "handovers", Ending + " prepare_us execute_us conditional",
            "B1 40 unused - 3000000 - yes",
            "B2 40 completed - 1000000 29000000 yes",
            "B3 12 rejected radioNetwork/cell-not-available - - yes");
        Expect(
            "handover_kpi",
            "attempts completed rejected success_rate unused conditional conditional_completed conditional_failed",
            "0 0 0 - 1 1 0 0", "0 0 0 - 0 1 1 0", "0 0 0 - 0 1 0 1");
    }

    [Fact]
    public void Success_leaves_the_candidates_of_other_links_open()
    {
        Offer(10, B1);
        Send(10, A, C, Candidate(C1));
        Send(11, C, A, Acknowledge(candidate: C1));
        Send(20, B, A, Success(B1));
        Send(21, A, C, Cancel(5, 6, Unspecified));
        Expect("handovers", Ending, "B1 20 completed -", "C1 21 unused -");
    }

    [Fact]
    public void A_release_completes_the_one_candidate_that_has_its_new_id()
    {
        Offer(10, B1, @new: 6);
        Offer(10, B2, @new: 7);
        Send(20, B, A, ContextRelease(@new: 7));
        Expect("handovers", Ending, "B1 20 unused -", "B2 20 completed -");
    }

    [Fact]
    public void A_release_alone_does_not_tell_like_candidates_apart()
    {
        Offer(10, B1);
        Offer(10, B2);
        Send(20, B, A, ContextRelease());
        Expect("handovers", Ending, "B1 20 unknown -", "B2 20 unknown -");
    }

    [Fact]
    public void Success_for_a_cell_that_was_not_prepared_matches_nothing()
    {
        Offer(10, B1);
        Send(20, B, A, Success(B2));
        Expect("handovers", Ending, "B1 120 unknown -");
    }

    [Theory]
    [InlineData(true, true, "unused")]
    [InlineData(true, false, "unused")]
    [InlineData(false, true, "unused")]
    [InlineData(false, false, "preparation_timeout")]
    public void A_second_request_for_a_cell_ends_only_that_candidate(bool replaces, bool acknowledged, string outcome)
    {
        Offer(5, B2);
        Send(10, A, B, Candidate(B1));
        if (acknowledged)
        {
            Send(11, B, A, Acknowledge(candidate: B1));
        }

        Send(12, A, B, Candidate(B1, replaces ? CHOtrigger.ChoReplace : CHOtrigger.ChoInitiation));
        Send(13, B, A, Acknowledge(candidate: B1));
        Send(20, B, A, Success(B1));
        Expect(
            "handovers", "start_time " + Ending,
            $"10 B1 12 {outcome} -", "12 B1 20 completed -", "5 B2 20 unused -");
    }

    [Fact]
    public void The_source_cancels_the_listed_candidates_or_all()
    {
        Array.ForEach(B.Cells, cell => Offer(10, cell));
        Send(20, A, B, Cancel(5, 6, Unspecified, B2, C1));
        Send(30, A, B, Cancel(5, 6, Tx2relocoverallExpiry));
        Expect("handovers", Ending, "B1 30 unused -", "B2 20 unused -", "B3 30 unused -");
        ExpectNo("handover_causes");
    }

    [Fact]
    public void A_candidate_whose_preparation_ran_out_has_failed()
    {
        Send(10, A, B, Candidate(B1));
        Send(10, A, B, Candidate(B2));
        Send(11, A, B, Cancel(5, null, TrelocprepExpiry, B1));
        Expect("handovers", Ending, "B1 11 cancelled radioNetwork/trelocprep-expiry", "B2 15 preparation_timeout -");
        Expect("handover_causes", "conditional outcome count", "yes cancelled 1", "yes preparation_timeout 1");
    }

    [Fact]
    public void The_cancel_of_the_target_takes_effect_two_seconds_later()
    {
        Offer(10, B1);
        Offer(10, B2);
        Send(20, B, A, Withdrawal(B1));
        Send(21, B, A, Withdrawal());
        Expect("handovers", Ending, "B1 22 unused -", "B2 23 unused -");
    }

    [Theory]
    [InlineData(22, "B1 22 completed -")]
    [InlineData(22.000001, "B1 22 unused -")]
    public void Success_may_still_follow_the_cancel_of_the_target(double time, string row)
    {
        Offer(10, B1);
        Send(20, B, A, Withdrawal());
        Send(time, B, A, Success(B1));
        Expect("handovers", Ending, row);
    }

    [Fact]
    public void A_candidate_is_held_for_the_conditional_timeout()
    {
        End = 400;
        Offer(10, B1);
        Offer(10, B2);
        Send(310, B, A, Withdrawal(B2));
        Expect("handovers", Ending, "B1 311 unused -", "B2 311 unused -");
    }

    [Fact]
    public void A_reset_aborts_candidates()
    {
        Offer(10, B1);
        Send(20, A, B, Reset);
        Expect("handovers", Ending, "B1 20 aborted -");
    }

    [Fact]
    public void An_ordinary_handover_passes_over_the_candidates_of_its_ue()
    {
        Offer(10, B2);
        HandOver(20, A, B);
        Expect("handovers", Ending + " conditional", "B1 20.09 completed - no", "B2 20.09 unused - yes");
    }

    private void Offer(double time, Cell cell, int @new = 6)
    {
        Send(time, A, B, Candidate(cell));
        Send(time + 1, B, A, Acknowledge(@new: @new, candidate: cell));
    }
}
