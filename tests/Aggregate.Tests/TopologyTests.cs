using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Tests;

public sealed class TopologyTests : Scenario
{
    private const string Change = "time cell pci earfcn state";

    private static readonly Node Lone = A with { Cells = [A1] };

    [Theory]
    [InlineData(18, 0x1234567u >> 10)]
    [InlineData(20, 0x1234567u >> 8)]
    [InlineData(21, 0x1234567u >> 7)]
    [InlineData(28, 0x1234567u)]
    public void A_set_up_gives_the_length_of_an_enb_id_to_every_link(int bits, uint id)
    {
        var node = new Node(id, bits, new Cell(0x1234567));
        HandOver(1, C, node);
        SetUp(5, node, A);
        HandOver(10, B, node);
        HandOver(20, node, B);
        Expect("handovers", "source_enb target_enb", "C 001-01-74565", $"B 001-01-{id}", $"001-01-{id} B");
        Expect("nodes", "node id_bits", $"001-01-{id} {bits}", "A 20");
    }

    [Fact]
    public void A_home_enb_leaves_the_macro_enb_with_its_prefix_alone()
    {
        var home = new Node(0x2F0, 28, new Cell(0x2F0));
        SetUp(1, home, A);
        SetUp(2, B, A);
        HandOver(10, A, B);
        HandOver(20, A, home);
        Expect("handovers", "target_enb", "B", "001-01-752");
    }

    [Fact]
    public void The_inventory_gives_names_positions_pcis_and_id_lengths()
    {
        Settings = new()
        {
            Inventory = new([new(A1.Id, "Harbour", 48.5, 11.25, Pci: 77), new InventoryCell(B2.Id, EnbIdBits: 21)]),
        };
        HandOver(10, A, B);
        Send(11, B, A, Rlf(77, B1));
        Send(20, A, B, SetupRequest(Lone));
        Send(21, B, A, Rlf(77, B1));
        Expect("handovers", "source_name target_name target_enb", "Harbour - 001-01-4");
        Expect("cells", "cell cell_name latitude longitude", "A1 Harbour 48.5 11.25");
        Expect("mobility_failures", "time failure_cell", "11 A1", "21 -");
    }

    [Fact]
    public void What_the_network_declares_goes_before_the_inventory()
    {
        Settings = new() { Inventory = new([new InventoryCell(B1.Id, EnbIdBits: 28)]) };
        SetUp(1, B, C);
        HandOver(10, A, B);
        Expect("handovers", "target_enb", "B");
    }

    [Fact]
    public void Cells_have_their_radio_in_both_duplex_modes()
    {
        var tdd = new TDDInfoValue
        {
            EARFCN = 65535,
            TransmissionBandwidth = TransmissionBandwidth.Bw75,
            SubframeAssignment = default,
            SpecialSubframeInfo =
                new() { SpecialSubframePatterns = default, CyclicPrefixDL = default, CyclicPrefixUL = default },
            IEExtensions = [TDDInfoExtIEs.EARFCNExtension(70000)],
        };
        Send(
            1, A, B,
            SetupRequest(
                A,
                [
                    Served(A1), Served(A2 with { Earfcn = 66486 }),
                    new() { ServedCellInfo = Describe(A3, new() { TDD = tdd }) },
                ]));
        Expect(
            "cells", "cell enb pci earfcn ul_earfcn duplex dl_prbs ul_prbs tac broadcast_plmns",
            "A1 A 11 1300 19300 fdd 100 50 7 001-01 310-410",
            "A2 A 12 66486 19300 fdd 100 50 7 001-01 310-410",
            "A3 A 13 70000 70000 tdd 75 75 7 001-01 310-410");
    }

    [Fact]
    public void What_every_link_repeats_is_one_change()
    {
        Send(1, A, B, SetupRequest(Lone));
        Send(2, A, C, SetupRequest(Lone));
        Update(10, A, B, Modified(A1, A1 with { Pci = 99 }));
        Update(10.5, A, C, Modified(A1, A1 with { Pci = 99 }));
        Expect("cells", Change, "1 A1 11 1300 active", "11 A1 99 1300 active");
    }

    [Fact]
    public void An_acknowledged_update_adds_renames_and_deletes()
    {
        Send(1, A, B, SetupRequest(Lone));
        Update(10, A, B, Added(Served(A2)), Modified(A1, A3));
        Update(20, A, B, Deleted(A2));
        Expect(
            "cells", Change,
            "1 A1 11 1300 active",
            "11 A2 12 1300 active",
            "11 A1 11 1300 deleted",
            "11 A3 13 1300 active",
            "21 A2 12 1300 deleted");
    }

    [Fact]
    public void A_cell_is_switched_off_and_on_again()
    {
        Update(10, A, B, Modified(A1, A1, off: true));
        Send(
            20, A, B,
            Pdu(
                MessageType.CellActivationResponse,
                CellActivationResponseIEs.ActivatedCellList([new() { Ecgi = A1.Ecgi }, new() { Ecgi = A2.Ecgi }])));
        Update(30, A, B, Modified(A1, A1, off: true));
        Update(40, A, B, Modified(A1, A1));
        Expect(
            "cells", Change,
            "11 A1 11 1300 deactivated",
            "20 A1 11 1300 active",
            "20 A2 - - active",
            "31 A1 11 1300 deactivated",
            "41 A1 11 1300 active");
    }

    [Theory]
    [InlineData("refused")]
    [InlineData("reset")]
    [InlineData("aborted")]
    [InlineData("unanswered")]
    public void An_update_that_is_not_acknowledged_changes_nothing(string fate)
    {
        byte[] acknowledge = Pdu(MessageType.ENBConfigurationUpdateAcknowledge);
        Send(10, A, B, Pdu(MessageType.ENBConfigurationUpdate, Added(Served(A1))));
        if (fate == "aborted")
        {
            Abort(11, B, A);
        }
        else if (fate != "unanswered")
        {
            Send(11, B, A, fate == "reset" ? Reset : RefusalToWait(MessageType.ENBConfigurationUpdateFailure, default));
        }

        Send(12, A, B, acknowledge);
        Send(13, fate == "unanswered" ? C : B, A, acknowledge);
        ExpectNo("cells");
    }

    [Fact]
    public void Updates_that_cross_each_wait_for_their_own_answer()
    {
        Update(10, A, B, Added(Served(A1)));
        Update(10.5, B, A, Added(Served(B1)));
        Expect("cells", "time cell", "11 A1", "11.5 B1");
    }

    [Fact]
    public void A_new_set_up_deletes_the_cells_that_it_leaves_out()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1), Served(A2)]));
        Send(10, A, B, SetupRequest(Lone));
        Send(20, A, B, SetupRequest(A, [Served(A1), Served(A2)]));
        Expect(
            "cells", "time cell pci state",
            "1 A1 11 active", "1 A2 12 active", "10 A2 12 deleted", "20 A2 12 active");
    }

    [Fact]
    public void A_neighbour_goes_when_the_link_that_stated_it_leaves_it_out()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, B2)]));
        Send(2, A, C, SetupRequest(A, [Served(A1, C1)]));
        Update(10, A, B, Modified(A1, A1, neighbours: [B1 with { Pci = 99 }]));
        Update(20, A, B, Deleted(A1));
        Expect(
            "neighbours", "time cell neighbour_cell pci state",
            "1 A1 B1 21 listed",
            "1 A1 B2 22 listed",
            "2 A1 C1 31 listed",
            "11 A1 B1 99 listed",
            "11 A1 B2 22 removed",
            "21 A1 B1 99 removed",
            "21 A1 C1 31 removed");
    }

    [Fact]
    public void A_neighbour_stays_while_the_last_list_on_any_link_has_it()
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, C1)]));
        Send(2, A, C, SetupRequest(A, [Served(A1, B1, C1)]));
        Update(10, A, C, Modified(A1, A1, neighbours: [C1]));
        Update(20, A, B, Modified(A1, A1, neighbours: [C1]));
        Expect("neighbours", "time neighbour_cell state", "1 B1 listed", "1 C1 listed", "21 B1 removed");
    }

    [Theory]
    [InlineData(true, "21 B1 removed")]
    [InlineData(false)]
    public void What_was_stated_only_on_a_link_that_is_down_leaves_with_the_next_list(bool down, params string[] gone)
    {
        Send(1, A, B, SetupRequest(A, [Served(A1, B1, B2)]));
        Send(2, A, C, SetupRequest(A, [Served(A1, B2, C1)]));
        if (down)
        {
            Abort(10, B, A);
        }
        else
        {
            Send(10, B, A, Reset);
        }

        Update(20, A, C, Modified(A1, A1, neighbours: [B2, C1]));
        Expect("neighbours", "time neighbour_cell state", ["1 B1 listed", "1 B2 listed", "2 C1 listed", .. gone]);
    }

    [Fact]
    public void Gu_groups_follow_set_ups_and_updates()
    {
        Send(1, A, B, SetupRequest(A, extra: X2SetupRequestIEs.GUGroupIDList([Group(20), Group(10)])));
        Update(10, A, B, ENBConfigurationUpdateIEs.GUGroupIDToAddList([Group(30)]));
        Update(20, A, B, ENBConfigurationUpdateIEs.GUGroupIDToDeleteList([Group(10)]));
        Send(30, A, B, SetupRequest(A));
        Expect(
            "nodes", "time gu_groups",
            "1 001-01-10 001-01-20", "11 001-01-10 001-01-20 001-01-30", "21 001-01-20 001-01-30", "30 -");
    }

    [Fact]
    public void A_link_counts_what_it_carried_and_infers_its_peers()
    {
        HandOver(10, A, B);
        Send(11, A, B, [0]);
        Retransmit(12, A, B);
        Miss(13, B, A);
        Send(70, B, A, Reset);
        Expect(
            "links", "window_start node_a node_b inferred_a inferred_b addresses_a addresses_b gateway state",
            "0 A B yes yes 10.0.0.1:36422 10.0.0.2:36422 no up", "60 A B yes yes 10.0.0.1:36422 10.0.0.2:36422 no up");
        Expect(
            "links", "messages_a messages_b undecodable resets retransmissions probe_loss",
            "2 2 1 0 1 1", "0 1 0 1 0 0");
    }

    [Fact]
    public void The_life_of_a_link_is_recorded()
    {
        End = 200;
        Connect(1, A, B);
        Send(2, A, B, SetupRequest(A));
        Send(3, B, A, RefusalToWait(MessageType.X2SetupFailure, TimeToWait.V60s));
        SetUp(70, A, B);
        Send(130, B, A, Pdu(MessageType.X2RemovalResponse));
        ShutDown(190, A, B);
        Expect(
            "link_events", "time event node peer time_to_wait_s",
            "1 association_started - - -",
            "2 setup_requested A - -",
            "3 setup_failed - A 60",
            "70 setup_requested A - -",
            "70.002 setup_succeeded B A -",
            "130 removed B A -",
            "190 association_shut_down A B -");
        Expect(
            "links", "window_start state inferred_a setups setup_failures downs",
            "0 setup_failed no 1 1 0", "60 up no 1 0 0", "120 removed no 0 0 0", "180 down no 0 0 1");
    }

    [Fact]
    public void The_attempts_of_a_forgotten_association_still_end()
    {
        End = 500;
        Send(10, A, B, Candidate(B1));
        Send(11, B, A, Acknowledge(candidate: B1));
        Forget(20, A, B);
        HandOver(200, A, C);
        HandOver(400, A, B);
        Expect("handovers", "end_time outcome", "200.09 completed", "311 unused", "400.09 completed");
    }
}
