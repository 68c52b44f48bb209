using X2Stream.Simulate.Radio;
using X2Stream.Simulate.Timing;

namespace X2Stream.Aggregate.Tests;

public sealed class ContainerTests : RadioScenario
{
    private const string RadioColumns = "source_pci source_earfcn target_pci target_earfcn t304_ms a3_offset_db "
        + "hysteresis_db time_to_trigger_ms cell_offset_db";

    [Fact]
    public void A_handover_has_the_settings_towards_its_target()
    {
        HandOver(10, A1, B1, cellOffsetDb: -4);
        HandOver(11, A1, B2, Preparation(ConfigOf(A1) with { A3OffsetDb = -3 }), Command(B2, A1));
        HandOver(12, A1, B3 with { Earfcn = 6300 }, cellOffsetDb: 2);
        Expect(
            "handovers", RadioColumns,
            "11 1300 21 1300 1000 2 1 320 -4", "11 1300 22 1300 1000 -3 1 320 0", "11 1300 23 6300 1000 - - - -");
        Assert.Equal(0, Count(Counter.BrokenContainers));
    }

    [Fact]
    public void A_broken_container_is_counted_and_costs_only_its_own_columns()
    {
        HandOver(10, A1, B1, Preparation(ConfigOf(A1))[..50], Command(B1, A1));
        HandOver(11, A1, B1, Preparation(ConfigOf(A1)), Command(B1, A1)[..9]);
        Prepare(20, A, B, request: Request(ue: Ue(1)));
        Send(21, B, A, Rlf(A1.Pci, B1, new Ie(IeId.UERLFReportContainer, Criticality.Ignore, [40, 1, 2])));
        Expect(
            "handovers", $"outcome {RadioColumns}",
            "completed - - 21 - 1000 - - - -", "completed 11 1300 - - - - - - -",
            "execution_timeout - - - - - - - - -");
        Expect("mobility_failures", "failure_cell rsrp_dbm", "A1 -");
        Assert.Equal((3, 0), (Count(Counter.BrokenContainers), Count(Counter.Undecodable)));
    }

    [Fact]
    public void Shut_containers_give_nothing()
    {
        Settings = Settings with { OpensContainers = false };
        HandOver(10, A1, B1);
        Lose(11, A1, B1, -110, [(21, -100)]);
        Measure(12, A1, -100, [(21, -99)]);
        Expect("handovers", RadioColumns, "- - - - - - - - -");
        Expect("mobility_failures", "failure_cell rsrp_dbm", "- -");
        ExpectNo("cell_overlap");
    }

    [Fact]
    public void A_failure_has_its_reports_levels_and_an_addition_its_best_candidate()
    {
        Lose(10, A2, B1, -118, [(7, -110), (21, -101), (9, -101)]);
        byte[] config = RrcContainers.CellGroupConfigInfo(RrcContainers.NrCapabilities([1]), 900, new Dice(1));
        Send(11, A, Gnb, Addition(extra: SgNBAdditionRequestIEs.MeNBtoSgNBContainer(config)));
        Expect(
            "mobility_failures",
            "failure_cell rsrp_dbm rsrq_db failure_type best_neighbour_pci best_neighbour_rsrp_dbm",
            "A2 -118 -16 rlf 21 -101");
        Expect("sgnb_additions", "nr_pci nr_arfcn", "900 636666");
    }

    [Fact]
    public void Handovers_teach_the_pcis_of_both_their_cells_but_give_no_row_of_cells()
    {
        HandOver(10, A2, B3);
        Send(20, B, A, Rlf(A2.Pci, B1));
        Send(21, A, B, Rlf(B3.Pci, A1));
        Send(22, B, A, Rlf(A3.Pci, B1));
        Expect("mobility_failures", "time failure_cell", "20 A2", "21 B3", "22 -");
        ExpectNo("cells");
    }

    [Fact]
    public void Handovers_teach_the_carriers_that_tell_two_cells_of_one_pci_apart()
    {
        Cell low = A2 with { Pci = A1.Pci, Earfcn = 6300 };
        HandOver(10, A1, B1);
        HandOver(11, low, B2 with { Earfcn = 6300 });
        Send(20, B, A, Rlf(A1.Pci, B1));
        Send(21, B, A, Rlf(A1.Pci, B2));
        Expect("mobility_failures", "time failure_cell", "20 A1", "21 A2");
    }

    [Fact]
    public void A_later_command_corrects_a_set_up_and_a_ues_history_does_not()
    {
        SetUp(1, A, B);
        HandOver(10, A1 with { Pci = 301 }, B1);
        HandOver(11, B1, A2 with { Pci = 302 });
        Send(20, B, A, Rlf(301, B1));
        Send(21, B, A, Rlf(302, B1));
        SetUp(30, A, B);
        Send(40, B, A, Rlf(302, B1));
        Expect("mobility_failures", "time failure_cell", "20 -", "21 A2", "40 -");
    }

    [Fact]
    public void A_cell_that_is_not_seen_for_a_week_gives_up_its_pci()
    {
        const int Day = 86400;
        (Settings, End) = (Settings with { Window = 60 * AnalysisSettings.Minute }, 10 * Day);
        HandOver(10, A1, B1);
        HandOver(6 * Day, A2 with { Pci = A1.Pci }, B1);
        Send(7 * Day, B, A, Rlf(A1.Pci, B1));
        Send(9 * Day, B, A, Rlf(A1.Pci, B1));
        Expect("mobility_failures", "time failure_cell", "604800 -", "777600 A2");
    }
}
