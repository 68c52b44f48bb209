using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Radio;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Messages;

/// <summary>The messages for one UE between an eNB and its en-gNB (9.1.4).</summary>
internal readonly struct EndcMessages(int menbId, uint sgnbId)
{
    private static readonly Ie CellGroup =
        SgNBAdditionRequestAcknowledgeIEs.SgNBtoMeNBContainer(RrcContainers.CellGroupConfig);

    public byte[] AdditionRequest(Cell anchor, UeProfile profile) => X2apMessage.Encode(
        MessageType.SgNBAdditionRequest,
        [
            SgNBAdditionRequestIEs.MeNBUEX2APID(menbId),
            .. profile.SgnbRequestIes,
            profile.SgnbContainer(anchor, new Dice(sgnbId)),
            SgNBAdditionRequestIEs.MeNBCellID(anchor.Ecgi),
        ]);

    public byte[] AdditionAcknowledge(UeProfile profile) => X2apMessage.Encode(
        MessageType.SgNBAdditionRequestAcknowledge,
        SgNBAdditionRequestAcknowledgeIEs.MeNBUEX2APID(menbId),
        SgNBAdditionRequestAcknowledgeIEs.SgNBUEX2APID(sgnbId),
        profile.AddedAtSgnb,
        CellGroup);

    public byte[] AdditionReject(CauseValue cause) => X2apMessage.Encode(
        MessageType.SgNBAdditionRequestReject,
        SgNBAdditionRequestRejectIEs.MeNBUEX2APID(menbId),
        SgNBAdditionRequestRejectIEs.Cause(cause));

    public byte[] ReconfigurationComplete(CauseValue? refusal) => X2apMessage.Encode(
        MessageType.SgNBReconfigurationComplete,
        SgNBReconfigurationCompleteIEs.MeNBUEX2APID(menbId),
        SgNBReconfigurationCompleteIEs.SgNBUEX2APID(sgnbId),
        SgNBReconfigurationCompleteIEs.ResponseInformationSgNBReconfComp(refusal is null
            ? new() { SuccessSgNBReconfComp = new() }
            : new() { RejectByMeNBSgNBReconfComp = new() { Cause = refusal } }));

    public byte[] Modification(bool bySgnb, CauseValue cause) => bySgnb
        ? X2apMessage.Encode(
            MessageType.SgNBModificationRequired,
            SgNBModificationRequiredIEs.MeNBUEX2APID(menbId),
            SgNBModificationRequiredIEs.SgNBUEX2APID(sgnbId),
            SgNBModificationRequiredIEs.Cause(cause))
        : X2apMessage.Encode(
            MessageType.SgNBModificationRequest,
            SgNBModificationRequestIEs.MeNBUEX2APID(menbId),
            SgNBModificationRequestIEs.SgNBUEX2APID(sgnbId),
            SgNBModificationRequestIEs.Cause(cause));

    public byte[] ModificationDone(bool bySgnb) => bySgnb
        ? X2apMessage.Encode(
            MessageType.SgNBModificationConfirm,
            SgNBModificationConfirmIEs.MeNBUEX2APID(menbId),
            SgNBModificationConfirmIEs.SgNBUEX2APID(sgnbId))
        : X2apMessage.Encode(
            MessageType.SgNBModificationRequestAcknowledge,
            SgNBModificationRequestAcknowledgeIEs.MeNBUEX2APID(menbId),
            SgNBModificationRequestAcknowledgeIEs.SgNBUEX2APID(sgnbId));

    public byte[] ModificationReject(CauseValue cause) => X2apMessage.Encode(
        MessageType.SgNBModificationRequestReject,
        SgNBModificationRequestRejectIEs.MeNBUEX2APID(menbId),
        SgNBModificationRequestRejectIEs.SgNBUEX2APID(sgnbId),
        SgNBModificationRequestRejectIEs.Cause(cause));

    public byte[] Release(bool bySgnb, CauseValue cause) => bySgnb
        ? X2apMessage.Encode(
            MessageType.SgNBReleaseRequired,
            SgNBReleaseRequiredIEs.MeNBUEX2APID(menbId),
            SgNBReleaseRequiredIEs.SgNBUEX2APID(sgnbId),
            SgNBReleaseRequiredIEs.Cause(cause))
        : X2apMessage.Encode(
            MessageType.SgNBReleaseRequest,
            SgNBReleaseRequestIEs.MeNBUEX2APID(menbId),
            SgNBReleaseRequestIEs.SgNBUEX2APID(sgnbId),
            SgNBReleaseRequestIEs.Cause(cause));

    public byte[] ReleaseDone(bool bySgnb) => bySgnb
        ? X2apMessage.Encode(
            MessageType.SgNBReleaseConfirm,
            SgNBReleaseConfirmIEs.MeNBUEX2APID(menbId),
            SgNBReleaseConfirmIEs.SgNBUEX2APID(sgnbId))
        : X2apMessage.Encode(
            MessageType.SgNBReleaseRequestAcknowledge,
            SgNBReleaseRequestAcknowledgeIEs.MeNBUEX2APID(menbId),
            SgNBReleaseRequestAcknowledgeIEs.SgNBUEX2APID(sgnbId));

    /// <summary>The en-gNB ignores the Old ID, which is there only because it is mandatory (8.2.3.2).</summary>
    public byte[] ContextRelease() => X2apMessage.Encode(
        MessageType.UEContextRelease,
        UEContextReleaseIEs.OldENBUEX2APID(0),
        UEContextReleaseIEs.NewENBUEX2APID(menbId),
        UEContextReleaseIEs.SgNBUEX2APID(sgnbId));
}
