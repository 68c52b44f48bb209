namespace X2Stream.Aggregate.Tests;

public sealed class SgnbSessionTests : Scenario
{
    private const string Ending = "start_time end_time closed_time released_by dropped uplink_octets downlink_octets";

    [Fact]
    public void A_session_ends_with_its_first_release_and_has_the_usage_up_to_the_release_of_its_context()
    {
        Begin(10);
        Send(20, Gnb, A, Usage(1000, 5_000_000_000));
        Send(21, Gnb, A, Usage(1, 1, sgnb: 1));
        Send(70, Gnb, A, Release(MessageType.SgNBReleaseRequired, RadioConnectionWithUELost));
        Send(70.1, A, Gnb, Release(MessageType.SgNBReleaseRequest, UserInactivity));
        Send(70.2, Gnb, A, Usage(234, 7));
        Send(71, A, Gnb, ContextRelease(0, 5, 70000));
        Send(72, Gnb, A, Usage(1, 1));
        Expect(
            "sgnb_sessions", Ending + " anchor_cell enb release_cause",
            "12 70 71 sgnb yes 2468 10000000014 A1 A radioNetwork/radio-connection-with-UE-lost");
        Assert.Equal(2, Count(Counter.Unmatched));
    }

    [Fact]
    public void A_released_session_has_its_row_without_the_release_of_its_context()
    {
        foreach ((int start, int menb) in new[] { (10, 1), (40, 2), (44, 2), (110, 3) })
        {
            Begin(start, menb);
            Send(start + 3, A, Gnb, Release(MessageType.SgNBReleaseRequest, UserInactivity, menb));
        }

        Send(20, A, B, Request());
        Expect(
            "sgnb_sessions", Ending,
            "12 13 28 menb no - -", "42 43 46 menb no - -", "46 47 62 menb no - -", "112 113 120 menb no - -");
    }

    [Fact]
    public void A_refused_release_ends_nothing_and_a_change_of_sgnb_needs_none()
    {
        Begin(10);
        Send(20, A, Gnb, Release(MessageType.SgNBReleaseRequest, RadioConnectionWithUELost));
        Send(20.1, Gnb, A, Release(MessageType.SgNBReleaseRequestReject, Unspecified));
        Send(50, A, Gnb, ContextRelease(0, 5, 70000));
        Expect("sgnb_sessions", Ending, "12 50 50 - no - -");
    }

    [Fact]
    public void A_session_whose_release_was_never_seen_is_counted()
    {
        End = 26 * 3600;
        Begin(10);
        Begin(20);
        Begin(25.5 * 3600, menb: 6);
        ExpectNo("sgnb_sessions");
        Assert.Equal(2, Count(Counter.SessionsWithoutRelease));
    }

    [Fact]
    public void Usage_that_may_be_incomplete_is_marked_and_a_sum_does_not_overflow()
    {
        Begin(10);
        Miss(15, Gnb, A);
        Send(20, Gnb, A, Usage(ulong.MaxValue, 0));
        Send(30, A, Gnb, ContextRelease(0, 5, 70000));
        Expect("sgnb_sessions", "probe_loss uplink_octets downlink_octets", $"yes {long.MaxValue} 0");
    }

    private static byte[] Release(MessageType type, CauseRadioNetwork cause, int menb = 5) =>
        Sgnb(type, menb, 70000, Because(cause));

    /// <summary>A report of two bearers, each with that usage.</summary>
    private static byte[] Usage(ulong uplink, ulong downlink, long sgnb = 70000)
    {
        Ie period = ERABUsageReportItemIEs.ERABUsageReportItem(
            new() { StartTimeStamp = 0, EndTimeStamp = 0, UsageCountUL = uplink, UsageCountDL = downlink });
        Ie bearer = SecondaryRATUsageReportItemIEs.SecondaryRATUsageReportItem(
            new() { ERABID = 5, SecondaryRATType = default, ERABUsageReportList = [period] });
        return Sgnb(
            MessageType.SecondaryRATDataUsageReport, 5, sgnb,
            SecondaryRATDataUsageReportIEs.SecondaryRATUsageReportList([bearer, bearer]));
    }

    /// <summary>An addition that completes two seconds later.</summary>
    private void Begin(double time, int menb = 5)
    {
        Send(time, A, Gnb, Addition(menb));
        Send(time + 1, Gnb, A, Sgnb(MessageType.SgNBAdditionRequestAcknowledge, menb, 70000));
        Send(time + 2, A, Gnb, Reconfigured(menb));
    }
}
