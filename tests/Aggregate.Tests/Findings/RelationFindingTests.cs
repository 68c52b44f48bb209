using X2Stream.Aggregate.Findings;

namespace X2Stream.Aggregate.Tests;

public sealed class RelationFindingTests : FindingScenario
{
    public RelationFindingTests() => End = 3 * 3600;

    [Theory]
    [InlineData(4, 4)]
    [InlineData(10, 2)]
    [InlineData(200, 18)]
    public void A_few_attempts_or_a_tolerated_share_of_failures_raise_no_alarm(int attempts, int failed)
    {
        Flow(0, 1, A1, B1, attempts, failed);
        ExpectNo("findings");
    }

    [Fact]
    public void A_low_success_rate_opens_once_and_closes_once_with_its_harm()
    {
        Flow(0, 20, A1, B1, 10, failed: 5);
        Flow(20, 30, A1, B1, 10);
        Expect("findings", Turn + " harm start_time",
            "720 opened low_success_rate A1 B1 60 0", "4920 closed low_success_rate A1 B1 100 0");
        Assert.Single(RowsOf("findings", "finding opened_time").Distinct());
        Assert.Equal(
            "critical Only 50 % of handovers from 001-01-257 to 001-01-513 succeed (60 of 120), "
            + "mainly for radioNetwork/cell-not-available. "
            + """{"attempts":120,"completed":60,"success_rate_upper_bound":0.588,"""
            + "\"main_cause\":\"radioNetwork/cell-not-available\",\"earlier_attempts\":0,\"earlier_completed\":0,"
            + "\"span_s\":720} The target's state, and what the source has configured for it.",
            RowsOf("findings", "severity text evidence check")[0]);
        Assert.Equal(["660 60 120 60", "720 5 10 65"],
            RowsOf("finding_evidence", "window_start affected total total_harm")[..2]);
        Assert.Equal(100, RowsOf("finding_evidence", "harm").Sum(int.Parse));
    }

    [Fact]
    public void A_thin_relation_that_always_fails_is_found_and_stays_open_between_its_attempts()
    {
        End = 9 * 3600;
        foreach (int minute in (int[])[0, 10, 20, 30, 40, 50, 60, 70, 300, 520])
        {
            Flow(minute, minute + 1, A1, B1, 1, failed: 1);
        }

        Expect("findings", Turn, "3060 opened low_success_rate A1 B1");
    }

    [Fact]
    public void A_fault_that_keeps_coming_back_is_one_finding()
    {
        for (int minute = 0; minute < 160; minute += 40)
        {
            Flow(minute, minute + 4, A1, B1, 5, failed: 4);
            Flow(minute + 4, minute + 40, A1, B1, 3);
        }

        Expect("findings", "state cell other_cell", "opened A1 B1");
    }

    [Fact]
    public void A_drop_is_told_against_the_relations_own_past()
    {
        End = 1800;
        Flow(0, 15, A1, B1, 50);
        Flow(15, 30, A1, B1, 50, failed: 4);
        Flow(0, 30, A2, C1, 50, failed: 4);
        Expect("findings", "state kind cell other_cell", "opened success_rate_drop A1 B1");
        Assert.Contains("from 100 % to 92 %", RowsOf("findings", "text")[0]);
    }

    [Fact]
    public void One_ue_is_no_fault_however_long_it_retries_or_bounces()
    {
        for (int i = 0; i < 80; i++)
        {
            Move(1 + (120 * i), A1, B1, HoTargetNotAllowed, ue: 7);
            HandOver(5 + i, A, B, request: RequestAfter(Stay(A2, 1), Stay(B1, 1)));
        }

        ExpectNo("findings");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(60)]
    public void A_short_capture_is_reviewed_at_its_end_with_any_window(int seconds)
    {
        (Settings, End) = (new() { Window = seconds * AnalysisSettings.Second }, 85);
        Flow(0, 1, A1, B1, 12, failed: 12);
        Expect("findings", "time state severity", "85 opened critical");
    }

    [Fact]
    public void Ping_pongs_in_both_directions_are_one_finding()
    {
        for (int i = 0; i < 4; i++)
        {
            HandOver(1 + i, A, B, i,
                request: Pdu(MessageType.HandoverRequest, RequestIes(i, B1, [Stay(A1, 1), Stay(B1, 1)])));
            HandOver(61 + i, B, A, i,
                request: Pdu(MessageType.HandoverRequest, RequestIes(i, A1, [Stay(B1, 1), Stay(A1, 1)])));
        }

        Expect("findings", Turn + " severity", "120 opened ping_pong A1 B1 minor");
    }

    [Theory]
    [InlineData(0, "too_early")]
    [InlineData(1, "wrong_cell")]
    public void Reports_are_held_against_the_handovers_of_their_relation(int type, string kind)
    {
        Flow(0, 1, A1, B1, 20);
        Flow(0, 1, A2, B2, 400);
        for (int i = 0; i < 8; i++)
        {
            Send(1 + i, B, A, Report((HandoverReportType)type, A1, B1));
            Send(20 + i, B, A, Report((HandoverReportType)type, A2, B2));
        }

        Expect("findings", Turn, $"60 opened {kind} A1 B1");
    }

    [Theory]
    [InlineData(false, "missing_neighbour")]
    [InlineData(true, "too_late")]
    public void A_relation_that_has_carried_a_handover_is_no_missing_neighbour(bool hasCarried, string kind)
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B2), Served(A2)]));
        Flow(0, hasCarried ? 1 : 0, A1, B1, 1);
        for (uint i = 0; i < 6; i++)
        {
            Send(130 + i, B, A, Rlf(A1.Pci, B1, crnti: 100 + i));
        }

        Expect("findings", Turn, $"180 opened {kind} A1 B1");
    }

    [Fact]
    public void Refused_bearers_are_told_with_their_qci()
    {
        for (int i = 0; i < 8; i++)
        {
            Send(1 + i, A, B, Request(ue: Ue(i, qcis: [9, 1])));
            Send(1.01 + i, B, A, Acknowledge(bearers: [Admitted(null, 5), NotAdmitted(6, NotSupportedQCIValue)]));
            Send(1.1 + i, B, A, ContextRelease(5, 6));
        }

        Expect("findings", "kind cell other_cell", "bearer_refusals A1 B1");
        Assert.Contains("QCI 1, mainly for radioNetwork/not-supported-QCI-value", RowsOf("findings", "text")[0]);
    }

    [Fact]
    public void Conditional_candidates_that_are_refused_have_a_finding_of_their_own()
    {
        Ie conditional = HandoverRequestIEs.CHOinformationREQ(new() { ChoTrigger = CHOtrigger.ChoInitiation });
        for (int i = 0; i < 8; i++)
        {
            Send(1 + i, A, B, Request(ue: Ue(i), extra: conditional));
            Send(1.01 + i, B, A, Refusal(candidate: B1));
        }

        Expect("findings", "kind cell other_cell", "conditional_failures A1 B1");
    }

    [Theory]
    [InlineData("low_success_rate", 0)]
    [InlineData("001-01-2", 0)]
    [InlineData("low_success_rate:001-01-257", 0)]
    [InlineData("001-01-257>001-01-513", 0)]
    [InlineData("001-01-513>001-01-257", 1)]
    [InlineData("ping_pong:001-01-257", 1)]
    public void A_muted_finding_has_no_rows(string mute, int rows)
    {
        Tune(mutes: [mute]);
        Flow(0, 1, A1, B1, 12, failed: 12);
        Assert.Equal((rows, rows), (RowsOf("findings", "kind").Length, RowsOf("finding_evidence", "kind").Length));
    }

    [Fact]
    public void A_threshold_moves_the_limit()
    {
        Tune(thresholds: ["low_success_rate = 99"]);
        Flow(0, 1, A1, B1, 200, failed: 18);
        Expect("findings", "kind", "low_success_rate");
    }

    [Theory]
    [InlineData("low_success=1", null, "'low_success' is none of false_per_day, ")]
    [InlineData("too_late", null, "too_late takes a number from 0.1 to 90, as too_late=5.")]
    [InlineData("too_late=NaN", null, "too_late takes a number")]
    [InlineData(null, "pingpong", "'pingpong' is no kind")]
    [InlineData(null, "pingpong:001-01-2", "is no kind")]
    [InlineData(null, "ping_pong:001-01", "is no kind")]
    public void A_wrong_setting_is_named(string threshold, string mute, string complaint) => Assert.Contains(
        complaint,
        Assert.Throws<FormatException>(
            () => new FindingSettings(threshold is null ? [] : [threshold], mute is null ? [] : [mute]))
            .Message);

    [Theory]
    [InlineData(1, 0.1)]
    [InlineData(20, 0.1)]
    [InlineData(3, 0.02)]
    public void Chance_passes_a_bar_no_more_often_than_the_budget_assumes(int trialsPerLook, double tolerated)
    {
        const int Looks = 200_000, Bar = 6;
        var random = new Random(1);
        (SequentialTest test, int alarms) = (default, 0);
        for (int look = 1; look <= Looks; look++)
        {
            int bad = Enumerable.Range(0, trialsPerLook).Count(_ => random.NextDouble() < tolerated);
            test.Add(new(new Trial(bad, trialsPerLook, tolerated)), look * AnalysisSettings.Minute);
            (test, alarms) = test.Best.Score >= Bar ? (default, alarms + 1) : (test, alarms);
        }

        Assert.InRange(alarms, 1, Looks / Math.Exp(Bar));
    }
}
