using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Messages;

/// <summary>An E-RAB of a <see cref="UeProfile"/>, as each list of E-RABs has it.</summary>
internal sealed class Bearer(int id, int qci, Dice dice)
{
    // The gateway, at a documentation address (RFC 5737).
    private readonly GTPtunnelEndpointValue _tunnel =
        new() { TransportLayerAddress = new([192, 0, 2, (byte)(1 + dice.Below(8))]), GTPTEID = (uint)dice.Bits() };

    private static ENDCResourceConfigurationValue ScgBearer => new()
    {
        PDCPatSgNB = ENDCResourceConfigurationPDCPatSgNB.Present,
        MCGresources = ENDCResourceConfigurationMCGresources.NotPresent,
        SCGresources = ENDCResourceConfigurationSCGresources.Present,
    };

    private ERABLevelQoSParametersValue Qos => new()
    {
        QCI = qci,
        AllocationAndRetentionPriority = new()
        {
            PriorityLevel = qci + 2,
            PreEmptionCapability = PreEmptionCapability.ShallNotTriggerPreEmption,
            PreEmptionVulnerability = PreEmptionVulnerability.PreEmptable,
        },

        // QCIs 1 to 4 have a guaranteed bit rate (TS 23.203 6.1.7).
        GbrQosInformation = qci > 4 ? null : new()
        {
            ERABMaximumBitrateDL = BitRate,
            ERABMaximumBitrateUL = BitRate,
            ERABGuaranteedBitrateDL = BitRate,
            ERABGuaranteedBitrateUL = BitRate,
        },
    };

    private long BitRate => qci == 1 ? 49_000 : 800_000;

    public Ie ToBeSetUp(bool daps) => ERABsToBeSetupItemIEs.ERABsToBeSetupItem(new()
    {
        ERABID = id,
        ERABLevelQoSParameters = Qos,
        DLForwarding = DLForwarding.DLForwardingProposed,
        ULGTPtunnelEndpoint = _tunnel,
        IEExtensions = daps
            ? [ERABsToBeSetupItemExtIEs.DAPSRequestInfo(
                new() { DAPSIndicator = DAPSRequestInfoDAPSIndicator.DapsHORequired })]
            : null,
    });

    public Ie Admitted(bool daps) => ERABsAdmittedItemIEs.ERABsAdmittedItem(new()
    {
        ERABID = id,
        DLGTPTunnelEndpoint = _tunnel,
        IEExtensions = daps
            ? [ERABsAdmittedItemExtIEs.DAPSResponseInfo(
                new() { DAPSResponseIndicator = DAPSResponseInfoDAPSResponseIndicator.DapsHOAccepted })]
            : null,
    });

    public Ie NotAdmitted() => ERABItemIEs.ERABItem(
        new() { ERABID = id, Cause = Causes.Radio(CauseRadioNetwork.NoRadioResourcesAvailableInTargetCell) });

    public Ie Status() => ERABsSubjectToStatusTransferItemIEs.ERABsSubjectToStatusTransferItem(new()
    {
        ERABID = id,
        ULCOUNTvalue = new() { PDCPSN = dice.Below(4096), HFN = dice.Below(8) },
        DLCOUNTvalue = new() { PDCPSN = dice.Below(4096), HFN = dice.Below(64) },
    });

    public Ie ToBeAddedAtSgnb() => ERABsToBeAddedSgNBAddReqItemIEs.ERABsToBeAddedSgNBAddReqItem(new()
    {
        ERABID = id,
        DrbID = 1,
        EnDCResourceConfiguration = ScgBearer,
        ResourceConfiguration =
            new() { SgNBPDCPpresent = new() { FullERABLevelQoSParameters = Qos, S1ULGTPtunnelEndpoint = _tunnel } },
    });

    public Ie AddedAtSgnb() => ERABsAdmittedToBeAddedSgNBAddReqAckItemIEs.ERABsAdmittedToBeAddedSgNBAddReqAckItem(new()
    {
        ERABID = id,
        EnDCResourceConfiguration = ScgBearer,
        ResourceConfiguration = new() { SgNBPDCPpresent = new() { S1DLGTPtunnelEndpoint = _tunnel } },
    });
}
