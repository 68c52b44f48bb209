namespace X2Stream.Aggregate.Tests;

/// <summary>What a handover's messages carry beside its outcome.</summary>
public sealed class HandoverDetailTests : Scenario
{
    private const uint OtherPlmn = 0x134001, ForeignPlmn = 0x62F210;

    private static readonly GTPtunnelEndpointValue Tunnel =
        new() { TransportLayerAddress = BitString.FromNumber(1, 32), GTPTEID = 1 };

    [Fact]
    public void Forwarding_rates_and_a_trace_are_shown()
    {
        UEContextInformationValue ue = Ue(1);
        ue.ERABsToBeSetupList = [Forwarded(6), Forwarded(7), .. ue.ERABsToBeSetupList];
        ue.UEaggregateMaximumBitRate = new()
        {
            UEaggregateMaximumBitRateDownlink = 10_000_000_000,
            UEaggregateMaximumBitRateUplink = 50_000_000,
            IEExtensions = [UEAggregateMaximumBitrateExtIEs.ExtendedUEaggregateMaximumBitRateDownlink(1L << 34)],
        };
        Ie admitted = ERABsAdmittedItemIEs.ERABsAdmittedItem(new() { ERABID = 6, DLGTPTunnelEndpoint = Tunnel });
        Send(10, A, B, Request(ue: ue, extra: new Ie(IeId.TraceActivation, Criticality.Ignore, [0])));
        Send(11, B, A, Acknowledge(bearers: [HandoverRequestAcknowledgeIEs.ERABsAdmittedList([admitted])]));
        Send(20, A, B, Request(7));
        Expect(
            "handovers",
            "forwarding_proposed forwarding_accepted ul_forwarding_requested ambr_dl_bps ambr_ul_bps trace_activation "
            + "serving_plmn target_forbidden",
            "2 1 0 17179869184 50000000 yes - -", "0 - - 1 1 no - -");
    }

    /// <summary>The target broadcasts the test PLMN and one other, in tracking area 7.</summary>
    [Theory]
    [InlineData(true, TestPlmn, 0, 8, "001-01 no")]
    [InlineData(true, TestPlmn, 0, 7, "001-01 yes")]
    [InlineData(true, TestPlmn, OtherPlmn, 7, "001-01 no")]
    [InlineData(true, OtherPlmn, 0, 0, "310-410 no")]
    [InlineData(true, ForeignPlmn, 0, 0, "262-01 yes")]
    [InlineData(false, TestPlmn, 0, 0, "001-01 no")]
    [InlineData(false, TestPlmn, 0, 7, "001-01 -")]
    [InlineData(false, OtherPlmn, 0, 0, "310-410 -")]
    public void A_restriction_list_forbids_a_target_that_it_leaves_no_plmn(
        bool isSetUp, uint serving, uint equivalent, uint forbiddenTac, string row)
    {
        if (isSetUp)
        {
            SetUp(1, A, B);
        }

        UEContextInformationValue ue = Ue(1);
        ue.HandoverRestrictionList = new()
        {
            ServingPLMN = serving,
            EquivalentPLMNs = equivalent == 0 ? null : [equivalent],
            ForbiddenTAs =
                forbiddenTac == 0 ? null : [new() { PLMNIdentity = serving, ForbiddenTACs = [forbiddenTac] }],
        };
        HandOver(10, A, B, request: Request(ue: ue));
        Expect("handovers", "serving_plmn target_forbidden", row);
    }

    [Fact]
    public void An_error_indication_that_names_an_attempt_gives_it_its_cause_and_ends_nothing()
    {
        Send(10, A, B, Request(1));
        Send(10, B, A, Request(1, B1, A1));
        Send(11, B, A, Error(1, null, UnknownMMECode));
        Send(12, B, A, Error(1, null, Unspecified));
        Prepare(20, A, B);
        Send(21, A, B, Error(5, 9, Unspecified));
        Send(22, A, B, Error(5, 6, UnknownPairOfUEX2APID));
        Expect(
            "handovers", "target_cell outcome error_cause",
            "B1 preparation_timeout radioNetwork/unknown-MME-Code",
            "A1 preparation_timeout -",
            "B1 execution_timeout radioNetwork/unknown-pair-of-UE-X2AP-ID");
    }

    private static byte[] Error(int old, int? @new, CauseRadioNetwork cause) =>
        Pdu(MessageType.ErrorIndication, [.. Ids(old, @new), Because(cause)]);

    private static Ie Forwarded(int id) => ERABsToBeSetupItemIEs.ERABsToBeSetupItem(new()
    {
        ERABID = id,
        ERABLevelQoSParameters = new()
        {
            QCI = 9,
            AllocationAndRetentionPriority =
                new() { PriorityLevel = 1, PreEmptionCapability = default, PreEmptionVulnerability = default },
        },
        DLForwarding = DLForwarding.DLForwardingProposed,
        ULGTPtunnelEndpoint = Tunnel,
    });
}
