namespace X2Stream.Aggregate.Tests;

public sealed class GatewayTests : Scenario
{
    [Fact]
    public void Each_pair_in_the_rnl_header_is_a_link()
    {
        foreach (Node peer in new[] { B, C })
        {
            Send(10, A, Gateway, Wrapped(A, peer, Request(target: peer.Cells[0])));
            Send(11, Gateway, A, Wrapped(peer, A, Acknowledge()));
        }

        Send(12, Gateway, A, Wrapped(B, A, Reset));
        Send(13, Gateway, A, Wrapped(C, A, ContextRelease()));
        Expect("handovers", "target_cell end_time outcome", "B1 12 aborted", "C1 13 completed");
        Expect(
            "links", "node_a node_b inferred_a gateway addresses_a messages_a messages_b",
            "A B no yes - 1 2", "A C no yes - 1 2");
    }

    [Fact]
    public void A_message_seen_on_both_legs_counts_once_at_its_first_time()
    {
        Relay(10, A, B, Request());
        Relay(11, B, A, Acknowledge());
        Relay(12, B, A, ContextRelease());
        Expect("handovers", "start_time end_time outcome", "10 12 completed");
        Assert.Equal((3, 3, 0), (Count(Counter.Analysed), Count(Counter.SecondGatewayLeg), Count(Counter.Unmatched)));
    }

    [Fact]
    public void A_message_that_is_really_sent_twice_counts_twice()
    {
        byte[] load = Loads(new CellMeasurementResultItemValue { CellID = A1.Ecgi });
        Relay(10, A, B, load);
        Relay(10.001, A, B, load);
        Relay(10.002, A, C, load);
        Send(20, Gateway, B, Wrapped(A, B, load));
        Expect("cell_load", "reports", "4");
    }

    [Fact]
    public void Registrations_and_releases_are_recorded()
    {
        Settings = new() { Strict = true };
        Connect(1, A, Gateway);
        Send(2, A, Gateway, Wrapped(A, null, null));
        Send(3, Gateway, A, Pdu(MessageType.X2Release, X2ReleaseIEs.GlobalENBID(B.EnbId)));
        Expect(
            "link_events", "time event node peer",
            "1 association_started - -", "2 registered A -", "3 released B A");
        ExpectNo("protocol_errors");
    }

    [Fact]
    public void The_abort_of_a_leg_ends_the_attempts_that_it_carried()
    {
        Relay(10, A, B, Request());
        Relay(10, A, C, Request(7, target: C1));
        Abort(11, Gateway, B);
        Expect("handovers", "target_cell end_time outcome", "B1 11 aborted", "C1 15 preparation_timeout");
    }

    [Theory]
    [InlineData(true, "unknown")]
    [InlineData(false, "preparation_timeout")]
    public void Probe_loss_on_a_leg_counts_in_its_direction(bool towardsSource, string outcome)
    {
        Send(10, B, Gateway, Wrapped(B, A, Request(5, B1, A1)));
        Miss(11, towardsSource ? Gateway : B, towardsSource ? B : Gateway);
        Expect("handovers", "outcome", outcome);
    }

    [Theory]
    [InlineData(true, "Gnb 12 completed", "001-01-10 26 execution_timeout")]
    [InlineData(false, "- 10 preparation_timeout", "- 12 completed")]
    public void Bound_gnb_ids_override_the_enb_ids(bool bound, string first, string second)
    {
        Settings = new()
        {
            Bindings = bound ? IeBindings.Parse(["9001=source-en-gNB-ID", "9002=target-en-gNB-ID"]) : IeBindings.None,
        };
        foreach (Node gnb in new[] { Gnb, new Node(10, 32) })
        {
            Send(10, A, Gateway, Wrapped(A, B, Addition(), Naming(9002, gnb)));
            Send(
                11, Gateway, A,
                Wrapped(B, A, Sgnb(MessageType.SgNBAdditionRequestAcknowledge, 5, 70000), Naming(9001, gnb)));
        }

        Send(12, A, Gateway, Wrapped(A, B, Reconfigured(), Naming(9002, Gnb)));
        Expect("sgnb_additions", "gnb end_time outcome", first, second);
        Assert.Equal(bound ? 0 : 5, Count(Counter.UnknownIes));

        static Ie[] Naming(int id, Node gnb) =>
            [new Ie(id, Criticality.Ignore, PerWriter.Encode(gnb.GnbId, GlobalGNBID.Write))];
    }

    [Fact]
    public void A_set_up_through_the_gateway_counts_like_any_other()
    {
        Relay(1, A, B, SetupRequest(A with { Cells = [A2] }));
        Relay(10, A, B, Request(source: C1));
        Expect("cells", "time cell", "1 A2");
        Expect("handovers", "source_cell", "A2");
    }

    [Fact]
    public void A_broken_wrapper_or_content_is_one_undecodable_message()
    {
        Send(1, A, Gateway, Wrapped(A, B, Request())[..20]);
        Send(2, A, Gateway, Wrapped(A, B, Request()[..20]));
        Send(3, A, Gateway, Wrapped(A, B, Wrapped(A, B, Request())));
        Send(4, A, Gateway, Pdu(MessageType.X2APMessageTransfer, X2APMessageTransferIEs.X2APMessage(Request())));
        Assert.Equal(4, Count(Counter.Undecodable));
        ExpectNo("handovers");
    }

    [Fact]
    public void A_wrapped_message_may_come_in_fragments()
    {
        Relay(10, A, B, Request(extra: HandoverRequestIEs.UEHistoryInformationFromTheUE(new byte[40_000])));
        Expect("handovers", "source_cell target_cell", "A1 B1");
    }

    [Fact]
    public void A_link_that_was_idle_for_hours_works_again()
    {
        End = 30_000;
        Relay(10, A, B, Request());
        HandOver(10_000, A, C);
        Relay(20_000, A, B, Request());
        Abort(20_001, A, Gateway);
        Expect("handovers", "outcome", "preparation_timeout", "completed", "aborted");
    }

    private void Relay(double time, Node from, Node to, byte[] content)
    {
        Send(time, from, Gateway, Wrapped(from, to, content));
        Send(time + 0.005, Gateway, to, Wrapped(from, to, content));
    }
}
