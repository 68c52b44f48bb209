namespace X2Stream.Aggregate.Tests;

public sealed class RadioTests : Scenario
{
    private const string Held = "window_start observed_ms flagged_ms";

    [Fact]
    public void Each_indicator_holds_until_that_same_one_is_reported_again()
    {
        End = 59;
        Send(10, A, B, Overload(A1, "hml"));
        Send(20, A, B, Hii(A1, B1, "100"));
        Send(30, A, B, Hii(A1, B2, "010"));
        Send(40, A, C, Overload(A1, "lhl"));
        Send(45, A, B, Rntp(A1, "110000"));
        Send(50, A, B, Hii(A1, B1, "000"));
        Expect(
            "interference", "cell indicator target_cell observed_ms flagged_ms rntp_threshold_db",
            "A1 ul_overload_high - 49000 [30000,19000,0] -",
            "A1 ul_overload_medium - 49000 [0,30000,0] -",
            "A1 ul_hii B1 39000 [30000,0,0] -",
            "A1 ul_hii B2 29000 [0,29000,0] -",
            "A1 dl_rntp - 14000 [14000,14000,0,0,0,0] -4");
    }

    [Fact]
    public void No_report_holds_across_a_gap()
    {
        End = 239;
        Send(10, A, B, Overload(A1, "h"));
        Gap(20, 190, crashed: false);
        Send(200, A, B, Hii(A1, B1, "1"));
        Expect(
            "interference", "window_start indicator observed_ms partial",
            "0 ul_overload_high 10000 yes", "0 ul_overload_medium 10000 yes", "180 ul_hii 39000 yes");
    }

    [Fact]
    public void The_copies_to_each_neighbour_count_once()
    {
        Send(30, A, B, Hii(A1, B1, "1"));
        Send(30, A, C, Hii(A1, B1, "1"));
        Send(30.0004, A, Macro(4), Hii(A1, B1, "1"));
        Expect("interference", Held, "0 30000 [30000]", "60 60000 [60000]");
    }

    [Fact]
    public void A_hold_expires_and_leaves_no_row()
    {
        (Settings, End) = (new() { ReportHold = 70_000_000 }, 600);
        Send(10, A, B, Hii(A1, B1, "1"));
        Send(100, A, B, Hii(A1, B1, "1"));
        Send(410, A, B, Hii(A1, B1, "0"));
        Expect(
            "interference", Held,
            "0 50000 [50000]", "60 40000 [40000]", "120 50000 [50000]", "360 10000 [0]", "420 60000 [0]");
    }

    [Fact]
    public void The_usual_hold_is_fifteen_minutes()
    {
        End = 2000;
        Send(30, A, B, Hii(A1, B1, "1"));
        Assert.Equal(
            (16, "900 30000 [30000]"), (RowsOf("interference", Held).Length, RowsOf("interference", Held)[^1]));
    }

    [Fact]
    public void A_window_lists_the_widest_bandwidth_that_held_in_it()
    {
        Send(0, A, B, Hii(A1, B1, "101"));
        Send(20, A, B, Hii(A1, B1, "1"));
        Expect("interference", Held, "0 60000 [60000,0,20000]", "60 60000 [60000]");
    }

    [Fact]
    public void The_last_of_110_prbs_is_counted()
    {
        End = 1;
        Send(0, A, B, Overload(A1, new string('l', 108) + "mh"));
        string zeros = string.Concat(Enumerable.Repeat("0,", 108));
        Expect(
            "interference", "indicator flagged_ms",
            $"ul_overload_high [{zeros}0,1000]", $"ul_overload_medium [{zeros}1000,0]");
    }

    [Fact]
    public void A_level_of_a_later_release_flags_nothing()
    {
        End = 1;
        Send(0, A, B, Overload(A1, "h?m"));
        Expect("interference", "indicator flagged_ms", "ul_overload_high [1000,0,0]", "ul_overload_medium [0,0,1000]");
    }

    [Theory]
    [InlineData("deactivated")]
    [InlineData("deleted")]
    [InlineData("renamed")]
    [InlineData("left out")]
    public void A_cell_that_goes_away_ends_its_holds(string how)
    {
        SetUp(1, A, B);
        Send(10, A, B, Hii(A1, B1, "1"));
        Send(10, A, B, Hii(A1, B2, "1"));
        Send(10, A, B, Hii(A2, B1, "1"));
        if (how == "left out")
        {
            Send(71, A, B, SetupRequest(A with { Cells = [A2] }));
        }
        else
        {
            Update(
                70, A, B,
                how == "deleted" ? Deleted(A1) : Modified(A1, how == "renamed" ? A3 : A1, off: how == "deactivated"));
        }

        Expect(
            "interference", "window_start cell observed_ms",
            "0 A1 50000", "0 A1 50000", "0 A2 50000", "60 A1 11000", "60 A1 11000", "60 A2 60000");
    }

    [Fact]
    public void A_reset_or_a_lost_association_ends_no_hold()
    {
        Send(60, A, B, Hii(A1, B1, "1"));
        Send(70, A, B, Reset);
        Abort(80, A, B);
        Expect("interference", Held, "60 60000 [60000]");
    }

    [Fact]
    public void An_enhanced_rntp_and_a_plain_one_replace_each_other()
    {
        End = 50;
        Send(0, A, B, Rntp(A1, "100000"));
        Send(10, A, B, Rntp(A1, "111111", enhanced: "00 11 01 00 00 00  00 00 10 00 00 11"));
        Send(40, A, B, Rntp(A1, "000001"));
        Expect("interference", "observed_ms flagged_ms", "20000 [10000,0,0,0,0,10000]");
        Expect(
            "extended_interference", "indicator observed_ms flagged_ms rntp_threshold_db high_power_threshold_db",
            "dl_enhanced_rntp 30000 [0,30000,0,0,0,30000] -4 2");
    }

    [Fact]
    public void The_extended_overload_indication_has_rows_of_its_own()
    {
        End = 1;
        Send(0, A, B, Extension(CellInformationItemExtIEs.ExtendedULInterferenceOverloadInfo(
            new() { AssociatedSubframes = 0b11001, ExtendedUlInterferenceOverloadIndication = Levels("hm") })));
        Expect(
            "extended_interference", "indicator flagged_ms subframes",
            "ul_overload_high [1000,0] 11001", "ul_overload_medium [0,1000] 11001");
        ExpectNo("interference");
    }

    [Fact]
    public void Each_change_of_an_abs_pattern_has_a_row()
    {
        ABSInformationFDDValue fdd =
            new() { AbsPatternInfo = 0xF000000000, NumberOfCellSpecificAntennaPorts = 0, MeasurementSubset = 0 };
        ABSInformationTDDValue tdd = new()
        {
            AbsPatternInfo = Bits("0100"),
            NumberOfCellSpecificAntennaPorts = 0,
            MeasurementSubset = Bits("0"),
        };
        Send(1, A, B, Abs(new() { Fdd = fdd }));
        Send(2, A, B, Abs(new() { Fdd = fdd }));
        Send(3, A, B, Abs(new() { Tdd = tdd }));
        Send(4, A, B, Abs(new() { AbsInactive = new AsnNull() }));
        Expect(
            "abs_patterns", "time mode pattern blank_share",
            $"1 fdd 1111{new string('0', 36)} 0.1", "3 tdd 0100 0.25", "4 inactive - -");

        static byte[] Abs(ABSInformationValue abs) => Extension(CellInformationItemExtIEs.ABSInformation(abs));
    }

    [Fact]
    public void Cell_load_is_over_every_item_and_each_copy()
    {
        Send(1, A, B, Loads(Usage(A1, 10, 100), Usage(A2, 0, 0)));
        Send(1, A, C, Loads(Usage(A1, 10, 100), Usage(A2, 0, 0)));
        Send(2, A, B, Loads(Usage(A1, 70, 1)));
        Send(3, A, B, Loads(new CellMeasurementResultItemValue { CellID = A1.Ecgi }));
        Send(60, A, B, Loads(new CellMeasurementResultItemValue { CellID = A1.Ecgi }));
        Expect(
            "cell_load", "window_start cell reports dl_prb_mean ul_prb_mean dl_prb_max ul_prb_max",
            "0 A1 4 30 67 70 100", "0 A2 2 0 0 0 0", "60 A1 1 - - - -");
    }

    [Fact]
    public void Cell_load_has_hardware_transport_capacity_and_abs_use()
    {
        Send(1, A, B, Loads(new CellMeasurementResultItemValue
        {
            CellID = A1.Ecgi,
            HWLoadIndicator =
                new() { DLHWLoadIndicator = LoadIndicator.OverLoad, ULHWLoadIndicator = LoadIndicator.LowLoad },
            S1TNLLoadIndicator = new()
            {
                DLS1TNLLoadIndicator = LoadIndicator.MediumLoad,
                ULS1TNLLoadIndicator = LoadIndicator.HighLoad,
            },
            IEExtensions =
            [
                CellMeasurementResultItemExtIEs.CompositeAvailableCapacityGroup(new()
                {
                    DLCompositeAvailableCapacity = new() { CapacityValue = 40 },
                    ULCompositeAvailableCapacity = new() { CapacityValue = 60 },
                }),
                CellMeasurementResultItemExtIEs.ABSStatus(
                    new()
                    {
                        DLABSStatus = 85,
                        UsableABSInformation = new() { Fdd = new() { UsableAbsPatternInfo = 1 } },
                    }),
            ],
        }));
        Expect(
            "cell_load", "dl_hardware_load_max ul_hardware_load_max dl_transport_load_mean ul_transport_load_mean",
            "3 0 1 2");
        Expect(
            "cell_load", "dl_available_capacity_mean ul_available_capacity_mean abs_usage_mean dl_prb_mean",
            "40 60 85 -");
    }

    private static byte[] Extension(Ie extension) =>
        Interference(new CellInformationItemValue { CellID = A1.Ecgi, IEExtensions = [extension] });

    private static CellMeasurementResultItemValue Usage(Cell cell, int down, int up) => new()
    {
        CellID = cell.Ecgi,
        RadioResourceStatus = new()
        {
            DLGBRPRBUsage = 1,
            ULGBRPRBUsage = 2,
            DLNonGBRPRBUsage = 3,
            ULNonGBRPRBUsage = 4,
            DLTotalPRBUsage = down,
            ULTotalPRBUsage = up,
        },
    };
}
