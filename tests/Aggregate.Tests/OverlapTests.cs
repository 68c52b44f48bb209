using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Tests;

public sealed class OverlapTests : RadioScenario
{
    private const string Table = "cell_overlap";

    [Fact]
    public void Each_neighbour_in_a_report_is_a_sample_and_a_repeated_report_is_none()
    {
        Lose(10, A1, B1, -100, [(21, -99), (22, -100), (23, -106), (31, -107)], crnti: 7);
        Lose(11, A1, B1, -100, [(21, -99), (22, -100), (23, -106), (31, -107)], crnti: 7);
        Lose(12, A1, B1, -100, [(21, -99)]);
        Lose(13, A1, B1, -100, [(21, -99)]);
        Lose(70, A1, B1, -90, [(21, -99)]);
        Expect(
            Table, "window_start cell neighbour_pci neighbour_earfcn samples within_6db stronger",
            "0 A1 21 1300 3 3 3", "0 A1 22 1300 1 1 0", "0 A1 23 1300 1 1 0", "0 A1 31 1300 1 0 0",
            "60 A1 21 1300 1 0 0");
    }

    [Fact]
    public void A_traced_report_is_on_the_carrier_that_its_ue_was_told_to_measure()
    {
        End = 2000;
        Measure(9, A1, -100, [(1, -99)]);
        Configure(10, A1);
        Measure(11, A1, -100, [(2, -99)]);
        Measure(12, A1, -100, [(3, -99)], measId: 4);
        Measure(13, A1, -100, [(4, -99)], measId: 9);
        Measure(14, A1, -100, [(5, -99)], session: 2);
        Measure(1000, A1, -100, [(6, -99)]);
        TraceRrc(1001, A1, StepKind.RrcUplink, [0x08, 0x10]);
        Expect(Table, "neighbour_pci neighbour_earfcn", "1 -", "2 1300", "3 6300", "4 -", "5 -", "6 -");
        Assert.Equal(1, Count(Counter.BrokenContainers));
    }

    [Fact]
    public void A_pci_means_a_target_a_listed_neighbour_a_cell_of_the_same_enb_or_the_nearest()
    {
        Cell near = new(0x901, 77), far = new(0xA01, 77), otherCarrier = new(0xB01, 77, 6300);
        Cell twin = new(0xC01, B1.Pci);
        Settings = Settings with
        {
            Inventory =
                new([Placed(A1, 0), Placed(near, 3), Placed(far, -4), Placed(otherCarrier, 1), Placed(twin, 1)]),
        };
        Send(1, A, C, SetupRequest(A, [Served(A1, C1), Served(A2)]));
        HandOver(5, A1, B1);
        Lose(10, A1, B1, -100, [(B1.Pci, -99), (C1.Pci, -99), (A2.Pci, -99), (77, -99), (78, -99), (A1.Pci, -99)]);
        Expect(
            Table, "neighbour_pci neighbour_cell earfcn",
            "21 B1 1300", "31 C1 1300", "12 A2 1300", $"77 {near.Id} 1300", "78 - 1300", "11 - 1300");
    }

    [Fact]
    public void A_pci_that_two_targets_share_means_neither_and_one_that_has_moved_means_the_new_cell()
    {
        HandOver(5, A1, B1);
        HandOver(6, A1, C1 with { Pci = B1.Pci });
        Lose(10, A1, B1, -100, [(B1.Pci, -99)]);
        HandOver(65, A1, B1);
        Lose(70, A1, B1, -100, [(B1.Pci, -99)]);
        Expect(Table, "window_start neighbour_cell", "0 C1", "60 -");
    }

    [Fact]
    public void Without_its_carrier_a_pci_that_a_site_has_twice_means_no_cell()
    {
        Settings = Settings with
        {
            Inventory =
                new([Placed(A1, 0), Placed(B1, 1), Placed(B2 with { Pci = B1.Pci, Earfcn = 6300 }, 1), Placed(C1, 2)]),
        };
        Measure(10, A1, -100, [(B1.Pci, -99), (C1.Pci, -99)]);
        Expect(Table, "neighbour_pci neighbour_cell", "21 -", "31 C1");
    }

    [Fact]
    public void Sites_between_two_are_counted_once_each_and_across_the_date_line()
    {
        static InventoryCell At(uint eci, double longitude, int earfcn = 1300) =>
            new(new Cell(eci).Id, null, -17, longitude, 1, earfcn);

        InventoryCell west = At(1, 179.98), east = At(2, -179.98);
        var map =
            new SiteMap([west, east, At(3, 179.99), At(4, 179.99), At(5, -179.99), At(6, 180, 6300), At(7, 179.9)]);

        Assert.Equal(4.25, SiteMap.DistanceKm(west, east), 0.01);
        Assert.Equal(2, map.SitesBetween(west, east, 1300, most: 10));
    }
}
