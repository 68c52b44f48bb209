namespace X2Stream.Aggregate.Tests;

public sealed class ConfigurationFindingTests : FindingScenario
{
    private static readonly Cell Twin = C1 with { Pci = B1.Pci };

    public ConfigurationFindingTests() => End = 1800;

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
            "60 opened pci_collision A1 B1 critical", "420 closed pci_collision A1 B1 critical");
    }

    [Fact]
    public void A_confusion_is_one_finding_however_many_cells_list_it()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, Twin), Served(A2, B1, Twin), Served(A3, B1, C1)]));
        Update(100, A, B, Modified(A1, A1, neighbours: [B1, C1]));
        Update(700, A, B, Modified(A2, A2, neighbours: [B1, C1]));
        Expect("findings", "state kind cell other_cell", "opened pci_confusion B1 C1", "closed pci_confusion B1 C1");
        Assert.Contains("""
            "confused_cells":["001-01-257","001-01-258"]
            """, RowsOf("findings", "evidence")[0]);
        Assert.Equal("720", RowsOf("findings", "time")[1]);
    }

    [Fact]
    public void A_collision_explains_the_confusion_of_those_who_list_both()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, Twin)]));
        Send(2, B, A, SetupResponse(B, [Served(B1, A1, Twin)]));
        Expect("findings", Turn, "60 opened pci_collision B1 C1");
    }

    [Fact]
    public void One_pci_on_two_carriers_or_one_cell_of_two_plmns_is_no_clash()
    {
        const uint OtherPlmn = 0x00F120;
        Send(1, A, B, SetupRequest(A,
            [Served(A1, B1, Twin with { Earfcn = 6300 }),
                Served(A2, B1, B1 with { Plmn = OtherPlmn }, A2 with { Plmn = OtherPlmn })]));
        ExpectNo("findings");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_neighbour_is_one_way_where_the_other_list_is_known_and_no_handover_goes_back(bool goesBack)
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, B2, C1)]));
        Send(2, B, A, SetupResponse(B, [Served(B1, C1), Served(B2)]));
        Flow(0, 5, goesBack ? B1 : B2, A1, 1);
        Update(400, B, A, Modified(B1, B1, neighbours: [A1, C1]));
        Expect("findings", Turn,
            goesBack ? [] : ["180 opened one_way_neighbour A1 B1", "600 closed one_way_neighbour A1 B1"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_mutual_pair_becomes_one_way_when_a_cell_drops_the_other_and_had_not_used_it(bool wasUsed)
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1)]));
        Send(2, B, A, SetupResponse(B, [Served(B1, A1, C1)]));
        Flow(0, 2, wasUsed ? B1 : B2, A1, 1);
        Flow(2, 12, A1, B1, 1);
        Update(400, B, A, Modified(B1, B1, neighbours: [C1]));
        Expect("findings", Turn, wasUsed ? [] : ["540 opened one_way_neighbour A1 B1"]);
    }
}
