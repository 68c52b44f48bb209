namespace X2Stream.Aggregate.Tests;

public sealed class FindingTests : Scenario
{
    private const string Turn = "time state kind cell other_cell";

    public FindingTests() => End = 1800;

    [Theory]
    [InlineData(3, 0)]
    [InlineData(9, 0)]
    [InlineData(2, 8)]
    [InlineData(15, 485)]
    public void A_few_attempts_or_an_ordinary_share_of_failures_raise_no_alarm(int failed, int completed)
    {
        Minute(0, failed, completed);
        ExpectNo("findings");
    }

    [Fact]
    public void A_low_success_rate_opens_once_and_closes_once()
    {
        Minutes(0, 6, failed: 10, completed: 10);
        Minutes(6, 20, failed: 0, completed: 20);
        Expect("findings", Turn, "60 opened low_success_rate A1 B1", "660 closed low_success_rate A1 B1");
        Assert.Single(RowsOf("findings", "finding opened_time").Distinct());
        Assert.Equal(
            "major Only 50 % of handovers from 001-01-257 to 001-01-513 succeed (10 of 20), "
            + "mainly for radioNetwork/cell-not-available. "
            + """{"attempts":20,"completed":10,"success_rate_upper_bound":0.701,"""
            + "\"main_cause\":\"radioNetwork/cell-not-available\","
            + "\"earlier_attempts\":0,\"earlier_completed\":0,\"span_s\":60}",
            RowsOf("findings", "severity text evidence")[0]);
    }

    [Fact]
    public void A_drop_stays_open_although_the_good_minutes_before_it_lift_the_average()
    {
        End = 600;
        Minutes(0, 5, failed: 0, completed: 200);
        Minutes(5, 10, failed: 22, completed: 178);
        Expect("findings", Turn, "360 opened success_rate_drop A1 B1");
    }

    [Fact]
    public void A_finding_closes_when_its_relation_falls_silent()
    {
        Minute(0, failed: 12, completed: 0);
        Expect("findings", "time state severity", "60 opened critical", "660 closed critical");
    }

    [Fact]
    public void A_capture_shorter_than_a_window_is_reviewed_at_its_end()
    {
        End = 55;
        Minute(0, failed: 12, completed: 0);
        Expect("findings", "time state", "55 opened");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    public void Shorter_windows_give_the_same_finding(int seconds)
    {
        Settings = new() { Window = seconds * AnalysisSettings.Second };
        Minute(0, failed: 12, completed: 0);
        Expect("findings", "time state", "60 opened", "660 closed");
    }

    [Fact]
    public void Ping_pongs_in_both_directions_are_one_finding()
    {
        for (int i = 0; i < 10; i++)
        {
            HandOver(1 + i, A, B, request: RequestAfter(Stay(A1, 1), Stay(B1, 1)));
            HandOver(
                61 + i, B, A, request: Pdu(MessageType.HandoverRequest, RequestIes(5, A1, [Stay(B1, 1), Stay(A1, 1)])));
        }

        Expect("findings", Turn, "60 opened ping_pong A1 B1", "720 closed ping_pong A1 B1");
    }

    [Fact]
    public void The_end_of_a_low_success_rate_does_not_inflate_the_share_of_ping_pongs()
    {
        for (int minute = 0; minute < 12; minute++)
        {
            Minute(minute, failed: minute < 5 ? 30 : 0, completed: 48);
            for (int i = 0; i < 12; i++)
            {
                HandOver((60 * minute) + 55 + (i / 10.0), A, B, request: RequestAfter(Stay(A1, 1), Stay(B1, 1)));
            }
        }

        Expect("findings", "state kind", "opened low_success_rate", "closed low_success_rate");
    }

    [Theory]
    [InlineData(0, "too_early")]
    [InlineData(1, "wrong_cell")]
    public void Many_reports_make_a_hot_spot(int type, string kind)
    {
        for (int i = 0; i < 10; i++)
        {
            Send(1 + i, B, A, Report((HandoverReportType)type, A1, i == 3 ? B1 : B2));
        }

        for (int i = 0; i < 3; i++)
        {
            Send(20 + i, B, A, Report((HandoverReportType)type, A2, B2));
        }

        Expect("findings", Turn, $"60 opened {kind} A1 B2", $"660 closed {kind} A1 B2");
    }

    [Fact]
    public void A_collision_that_both_cells_list_is_one_finding_until_neither_does()
    {
        Cell twin = B1 with { Pci = A1.Pci };
        Send(1, A, B, SetupRequest(A, [Served(A1, twin)]));
        Send(2, B, A, SetupResponse(B, [Served(twin, A1)]));
        Update(100, B, A, Modified(B1, B1, neighbours: [A1]));
        Update(200, A, B, Modified(A1, A1, neighbours: [B1]));
        Expect(
            "findings", Turn + " severity",
            "60 opened pci_collision A1 B1 critical", "240 closed pci_collision A1 B1 critical");
    }

    [Fact]
    public void Two_neighbours_with_one_pci_confuse_only_on_one_carrier()
    {
        Send(
            1, A, B,
            SetupRequest(
                A,
                [Served(A1, B1, C1 with { Pci = B1.Pci }), Served(A2, B1, C1 with { Pci = B1.Pci, Earfcn = 6300 })]));
        Update(100, A, B, Modified(A1, A1, neighbours: [B1, C1]));
        Expect("findings", Turn, "60 opened pci_confusion A1 B1", "120 closed pci_confusion A1 B1");
    }

    [Fact]
    public void A_neighbour_is_one_way_only_where_the_other_list_is_known()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, B2, C1)]));
        Send(2, B, A, SetupResponse(B, [Served(B1, C1), Served(B2)]));
        Update(100, B, A, Modified(B1, B1, neighbours: [A1, C1]));
        Expect("findings", Turn, "60 opened one_way_neighbour A1 B1", "120 closed one_way_neighbour A1 B1");
    }

    [Fact]
    public void A_cell_that_ues_go_to_is_missing_from_a_known_list()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B2), Served(A2)]));
        for (int i = 0; i < 6; i++)
        {
            Send(10 + i, B, A, Rlf(A1.Pci, B1, crnti: (uint)i));
            HandOver(20 + i, A, B, request: Request(source: A2));
        }

        Update(100, A, B, Modified(A1, A1, neighbours: [B1, B2]));
        Expect("findings", Turn, "60 opened missing_neighbour A1 B1", "120 closed missing_neighbour A1 B1");
    }

    [Fact]
    public void Lasting_interference_names_the_neighbour_whose_prbs_overlap()
    {
        Send(0, A, B, Overload(A1, "llhhhhll"));
        Send(0, B, A, Hii(B1, A1, "00111100"));
        Send(0, C, A, Hii(C1, A1, "11100011"));
        Send(600, A, B, Overload(A1, "llllllll"));
        Expect("findings", Turn, "240 opened uplink_interference A1 B1", "720 closed uplink_interference A1 B1");
        Assert.Equal(
            """{"prbs":"2-5","suspects":[{"cell":"001-01-513","overlapping_prbs":4}],"span_s":240}""",
            RowsOf("findings", "evidence")[0]);
    }

    [Fact]
    public void Interference_that_is_brief_or_wanders_is_no_finding()
    {
        Send(0, A, B, Overload(A1, "hhhlll"));
        Send(180, A, B, Overload(A1, "lllhhh"));
        Send(360, A, B, Overload(A1, "mmmmmm"));
        ExpectNo("findings");
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_link_flaps_from_its_third_loss(int losses)
    {
        for (int i = 0; i < losses; i++)
        {
            Connect(10 + (60 * i), A, B);
            SetUp(11 + (60 * i), A, B);
            Abort(50 + (60 * i), B, A);
        }

        Expect(
            "findings", "time state kind enb other_enb",
            losses < 3 ? [] : ["180 opened flapping_link A B", "780 closed flapping_link A B"]);
    }

    [Fact]
    public void Many_enbs_behind_one_address_are_no_flapping_link()
    {
        for (uint id = 10; id < 20; id++)
        {
            Send(60 * (id - 10), A, B, SetupRequest(Macro(id)));
            Send((60 * (id - 10)) + 1, B, A, SetupResponse(B));
        }

        ExpectNo("findings");
    }

    private void Minutes(int first, int end, int failed, int completed)
    {
        for (int minute = first; minute < end; minute++)
        {
            Minute(minute, failed, completed);
        }
    }

    private void Minute(int minute, int failed, int completed)
    {
        byte[] request = Request();
        for (int i = 0; i < failed + completed; i++)
        {
            double time = (60 * minute) + (i / 10.0);
            if (i < completed)
            {
                HandOver(time, A, B, request: request);
            }
            else
            {
                Send(time, A, B, request);
                Send(time + 0.01, B, A, Refusal());
            }
        }
    }
}
