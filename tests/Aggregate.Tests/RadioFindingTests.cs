using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Topology;
using X2Stream.Simulate.Radio;

namespace X2Stream.Aggregate.Tests;

public sealed class RadioFindingTests : RadioScenario
{
    private const string Columns = "state kind cell other_cell";

    [Fact]
    public void A_too_late_finding_quotes_both_directions_and_says_to_hand_over_sooner()
    {
        HandOver(1, A1, B1, cellOffsetDb: -4);
        HandOver(2, B1, A1, cellOffsetDb: 1);
        Repeat(20, time => Lose(time, A1, B1, -120, [(B1.Pci, -100)]));
        Expect("findings", Columns, "opened too_late A1 B1");
        Assert.EndsWith(
            "From 001-01-257: A3 offset 2 dB, hysteresis 1 dB, time to trigger 320 ms, cell offset -4 dB; "
            + "back: A3 offset 2 dB, hysteresis 1 dB, time to trigger 320 ms, cell offset 1 dB; "
            + "the two margins add up to 9 dB.",
            Only("text"));
        Assert.StartsWith("Hand over sooner: raise the cell offset that 001-01-257 gives 001-01-513", Only("check"));
        Assert.Contains("\"margin_sum_db\":9", Only("evidence"));
    }

    [Fact]
    public void A_too_early_finding_says_to_hand_over_later_by_the_settings_that_most_ues_have()
    {
        Repeat(20, time =>
        {
            HandOver(time, A1, B1, cellOffsetDb: time % 4 == 1 ? 6 : 2);
            Send(time + 0.5, B, A, Report(HandoverReportType.HoTooEarly, A1, B1));
        });
        Expect("findings", Columns, "opened too_early A1 B1");
        Assert.EndsWith("cell offset 2 dB; back: not seen.", Only("text"));
        Assert.StartsWith("Hand over later: lower the cell offset", Only("check"));
    }

    [Fact]
    public void Overlapping_offsets_are_a_finding_until_they_are_mended_and_margins_that_just_meet_are_none()
    {
        End = 1500;
        Repeat(10, time => BothWays(time, A1, B1, 5, 2));
        Repeat(10, time => BothWays(time + 20, A2, B2, 5, 1));
        Repeat(20, time => BothWays(time + 700, A1, B1, 0, 2));
        Repeat(20, time => HandOver((60 * time) - 100.5, A3, B3));
        Expect("findings", Columns, "opened a3_overlap A1 B1", "closed a3_overlap A1 B1");
    }

    [Fact]
    public void Ping_pongs_take_the_place_of_the_overlap_that_causes_them()
    {
        Repeat(20, time => BothWays(time, B1, A1, 5, 2, returns: true));
        Expect("findings", Columns, "opened ping_pong A1 B1");
        Assert.EndsWith("the two margins add up to -1 dB.", Only("text"));
        Assert.StartsWith("Widen the margin", Only("check"));
    }

    [Fact]
    public void Failures_where_no_cell_is_strong_are_one_coverage_hole_and_not_too_late()
    {
        Repeat(20, time => Lose(time, A1, B1, -125, [(B1.Pci, -116)]));
        Repeat(20, time => Lose(time + 0.5, B1, A1, -125, []));
        Expect("findings", Columns, "opened coverage_hole A1 B1");
        Expect("mobility_kpi", "source_cell too_late", "A1 20", "B1 20");
    }

    [Fact]
    public void A_report_that_follows_its_indication_still_tells_of_the_hole()
    {
        SetUp(1, A, B);
        Repeat(20, time =>
        {
            Send(time, B, A, Rlf(A1.Pci, B1, crnti: (uint)time));
            Lose(time + 0.1, A1, B1, -125, [], crnti: (uint)time);
        });
        Expect("findings", Columns, "opened coverage_hole A1 B1");
    }

    [Fact]
    public void The_user_says_what_is_strong_enough()
    {
        Settings = Settings with { Findings = new FindingSettings(["weak_rsrp_dbm=-120"], []) };
        Repeat(20, time => Lose(time, A1, B1, -125, [(B1.Pci, -116)]));
        Expect("findings", Columns, "opened too_late A1 B1");
    }

    [Fact]
    public void A_strong_pci_is_unknown_unless_it_is_listed_handed_over_to_weak_or_on_another_carrier()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1), Served(A2)]));
        TraceRrc(2, A1, StepKind.RrcDownlink, RrcContainers.Handover(new(0, 302, 1300)));
        Repeat(30, time =>
        {
            Configure(time, A1, time);
            Measure(time, A1, -100, [(304, -90)], measId: 4, time);
            Measure(time, A1, -100, [(B1.Pci, -99), (A2.Pci, -99), (301, -98), (302, -98), (303, -107)], session: time);
        });
        Expect("findings", Columns, "opened unknown_pci A1 -");
        Assert.Contains("PCI 301", Only("text"));
    }

    [Fact]
    public void One_ue_is_no_fault_however_often_it_reports()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1)]));
        Configure(2, A1);
        Repeat(100, time => Measure(time, A1, -100, [(301, -90)]));
        ExpectNo("findings");
    }

    [Fact]
    public void Pcis_that_are_equal_modulo_3_matter_only_where_the_cells_overlap_strongly()
    {
        Assert.Equal((A1.Pci % 3, A2.Pci % 3), (B3.Pci % 3, B1.Pci % 3));
        Send(1, A, B, SetupRequest(A, [Served(A1, B3), Served(A2, B1)]));
        Repeat(60, time =>
        {
            Hear(time, A1, B3.Pci, -103, time);
            Hear(time, A2, B1.Pci, time % 3 == 0 ? -103 : -110, 100 + time);
        });
        Expect("findings", Columns, "opened pci_mod3 A1 B3");
    }

    [Fact]
    public void The_cell_in_which_ues_come_back_is_strong_and_that_is_the_relations_fault_alone()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B3), Served(A2, B3)]));
        Repeat(60, time => Lose(time, A1, B3, -110, [(B3.Pci, -100)]));
        Repeat(60, time => Lose(time + 0.5, A2, C1, -110, [(C1.Pci, -100)]));
        Expect("findings", Columns, "opened too_late A1 B3", "opened missing_neighbour A2 C1");
    }

    [Theory]
    [InlineData(2, "opened unknown_pci A1 B1")]
    [InlineData(8, "opened overshoot B1 A1")]
    [InlineData(40, "opened unknown_pci A1 -")]
    public void A_cell_overshoots_where_sites_lie_between_it_and_where_it_is_strong(int between, string finding)
    {
        InventoryCell[] row =
            [.. Enumerable.Range(1, between).Select(i => Placed(new Cell((uint)(100 + i) << 8, 400), i))];
        Settings = Settings with { Inventory = new([Placed(A1, 0), .. row, Placed(B1, between + 1)]) };
        Send(1, A, C, SetupRequest(A, [Served(A1, C1)]));
        Repeat(30, time => Hear(time, A1, B1.Pci, -99, time));
        Expect("findings", Columns, finding);
    }

    [Fact]
    public void Handovers_alone_show_a_pci_collision_and_a_confusion()
    {
        HandOver(10, A1, B1 with { Pci = A1.Pci });
        HandOver(11, A2, B2);
        HandOver(12, A2, C1 with { Pci = B2.Pci });
        HandOver(13, A3, B3 with { Pci = A3.Pci, Earfcn = 6300 });
        Expect("findings", Columns, "opened pci_collision A1 B1", "opened pci_confusion B2 C1");
    }

    [Fact]
    public void A_pci_that_has_moved_from_one_target_to_another_confuses_nobody()
    {
        End = 4000;
        HandOver(10, A1, B1);
        HandOver(3000, A1, C1 with { Pci = B1.Pci });
        ExpectNo("findings");
    }

    [Fact]
    public void A_collision_that_handovers_showed_ends_when_they_show_another_pci()
    {
        End = 1000;
        HandOver(10, A1, B1 with { Pci = A1.Pci });
        Repeat(12, time => HandOver(60 * time, A1, B1));
        Expect("findings", Columns, "opened pci_collision A1 B1", "closed pci_collision A1 B1");
    }

    /// <summary>Once a second from the third.</summary>
    private static void Repeat(int times, Action<int> step) => Enumerable.Range(3, times).ToList().ForEach(step);

    private void BothWays(double time, Cell one, Cell other, int offsetDb, int offsetBackDb, bool returns = false)
    {
        HandOver(time, one, other, offsetDb, returns);
        HandOver(time + 0.5, other, one, offsetBackDb, returns);
    }

    private void Hear(double time, Cell cell, int pci, int rsrpDbm, long session)
    {
        Configure(time, cell, session);
        Measure(time, cell, -100, [(pci, rsrpDbm)], session: session);
    }

    private string Only(string column) => Assert.Single(RowsOf("findings", column));
}
