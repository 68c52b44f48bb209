using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;
using X2Stream.Simulate.Radio;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Messages;

/// <summary>The messages of mobility (9.1.1) and of its failures (9.1.2.18, 9.1.2.19).</summary>
internal static class HandoverMessages
{
    private static readonly Ie Gummei =
        HandoverRequestIEs.GUMMEIID(new() { GUGroupID = SetupMessages.GuGroup, MMECode = 1 });
    private static readonly CellTypeValue Macro = new() { CellSize = CellSize.Medium };

    public static byte[] Request(HandoverAttempt attempt, Ue ue, long stayUs, int? replacedNewId)
    {
        ReadOnlySpan<Ie> ies =
        [
            HandoverRequestIEs.OldENBUEX2APID(attempt.OldId),
            HandoverRequestIEs.Cause(attempt.RequestCause),
            HandoverRequestIEs.TargetCellID(attempt.Target.Ecgi),
            Gummei,
            ue.Profile.Context(ue.MmeUeId, ue.Cell, attempt.IsDaps),
            History(ue, stayUs),
        ];
        if (!attempt.IsConditional)
        {
            return X2apMessage.Encode(MessageType.HandoverRequest, ies);
        }

        CHOtrigger trigger = replacedNewId is null ? CHOtrigger.ChoInitiation : CHOtrigger.ChoReplace;
        Ie cho = HandoverRequestIEs.CHOinformationREQ(new() { ChoTrigger = trigger, NewENBUEX2APID = replacedNewId });
        return X2apMessage.Encode(MessageType.HandoverRequest, [.. ies, cho]);
    }

    public static byte[] Acknowledge(HandoverAttempt attempt)
    {
        (UeProfile profile, Cell target) = (attempt.Profile, attempt.Target);
        Ie[] admitted = (attempt.IsDaps ? profile.DapsAdmitted : profile.Admitted)[..attempt.BearersAdmitted!.Value];
        Span<Ie> ies =
        [
            HandoverRequestAcknowledgeIEs.OldENBUEX2APID(attempt.OldId),
            HandoverRequestAcknowledgeIEs.NewENBUEX2APID(attempt.NewId!.Value),
            HandoverRequestAcknowledgeIEs.ERABsAdmittedList(admitted),
            default, default, default,
        ];
        int count = 3;
        if (admitted.Length < profile.Bearers.Length)
        {
            ies[count++] = HandoverRequestAcknowledgeIEs.ERABsNotAdmittedList([profile.Bearers[^1].NotAdmitted()]);
        }

        ies[count++] = HandoverRequestAcknowledgeIEs.TargeteNBtoSourceENBTransparentContainer(
            target.HandoverCommand ??= RrcContainers.HandoverCommand(RadioConfig.Of(target)));
        if (attempt.IsConditional)
        {
            ies[count++] =
                HandoverRequestAcknowledgeIEs.CHOinformationACK(new() { RequestedTargetCellID = target.Ecgi });
        }

        return X2apMessage.Encode(MessageType.HandoverRequestAcknowledge, ies[..count]);
    }

    public static byte[] Failure(HandoverAttempt attempt, CauseValue cause)
    {
        ReadOnlySpan<Ie> ies =
        [
            HandoverPreparationFailureIEs.OldENBUEX2APID(attempt.OldId),
            HandoverPreparationFailureIEs.Cause(cause),
            HandoverPreparationFailureIEs.RequestedTargetCellID(attempt.Target.Ecgi),
        ];
        return X2apMessage.Encode(MessageType.HandoverPreparationFailure, attempt.IsConditional ? ies : ies[..^1]);
    }

    public static byte[] Cancel(HandoverAttempt attempt, CauseValue cause)
    {
        Ie[] newId = attempt.NewId is { } id ? [HandoverCancelIEs.NewENBUEX2APID(id)] : [];
        Ie[] cells =
            attempt.IsConditional ? [HandoverCancelIEs.CandidateCellsToBeCancelledList([attempt.Target.Ecgi])] : [];
        return X2apMessage.Encode(
            MessageType.HandoverCancel,
            [HandoverCancelIEs.OldENBUEX2APID(attempt.OldId), .. newId, HandoverCancelIEs.Cause(cause), .. cells]);
    }

    public static byte[] ConditionalCancel(HandoverAttempt attempt) => X2apMessage.Encode(
        MessageType.ConditionalHandoverCancel,
        ConditionalHandoverCancelIEs.OldENBUEX2APID(attempt.OldId),
        ConditionalHandoverCancelIEs.NewENBUEX2APID(attempt.NewId!.Value),
        ConditionalHandoverCancelIEs.Cause(Causes.Radio(CauseRadioNetwork.ChoCpcResourcesTobechanged)),
        ConditionalHandoverCancelIEs.CandidateCellsToBeCancelledList([attempt.Target.Ecgi]));

    public static byte[] StatusTransfer(HandoverAttempt attempt) => X2apMessage.Encode(
        MessageType.SNStatusTransfer,
        SNStatusTransferIEs.OldENBUEX2APID(attempt.OldId),
        SNStatusTransferIEs.NewENBUEX2APID(attempt.NewId!.Value),
        SNStatusTransferIEs.ERABsSubjectToStatusTransferList(
            attempt.Profile.Statuses[..attempt.BearersAdmitted!.Value]));

    public static byte[] Success(HandoverAttempt attempt) => X2apMessage.Encode(
        MessageType.HandoverSuccess,
        HandoverSuccessIEs.OldENBUEX2APID(attempt.OldId),
        HandoverSuccessIEs.NewENBUEX2APID(attempt.NewId!.Value),
        HandoverSuccessIEs.TargetCellID(attempt.Target.Ecgi));

    public static byte[] ContextRelease(HandoverAttempt attempt) => X2apMessage.Encode(
        MessageType.UEContextRelease,
        UEContextReleaseIEs.OldENBUEX2APID(attempt.OldId),
        UEContextReleaseIEs.NewENBUEX2APID(attempt.NewId!.Value));

    public static byte[] RlfIndication(Cell lost, Cell found, long mmeUeId, Dice dice) => X2apMessage.Encode(
        MessageType.RLFIndication,
        RLFIndicationIEs.FailureCellPCI(lost.Pci),
        RLFIndicationIEs.ReEstablishmentCellECGI(found.Ecgi),
        RLFIndicationIEs.FailureCellCRNTI(Crnti(mmeUeId)),
        RLFIndicationIEs.UERLFReportContainer(UeReports.RadioLinkFailure(
            PathLoss.Between(lost, found, dice), lost.Ecgi.EUTRANcellIdentifier, found.Ecgi.EUTRANcellIdentifier)),
        RLFIndicationIEs.RRCConnReestabIndicator(RRCConnReestabIndicator.OtherFailure));

    /// <summary>The handover was too early or, with a <paramref name="third"/> cell, to the wrong cell.</summary>
    public static byte[] Report(HandoverAttempt attempt, Cell? third) => X2apMessage.Encode(
        MessageType.HandoverReport,
        [
            HandoverReportIEs.HandoverReportType(
                third is null ? HandoverReportType.HoTooEarly : HandoverReportType.HoToWrongCell),
            HandoverReportIEs.Cause(attempt.RequestCause),
            HandoverReportIEs.SourceCellECGI(attempt.Source.Ecgi),
            HandoverReportIEs.FailureCellECGI(attempt.Target.Ecgi),
            .. (Ie[])(third is null ? [] : [HandoverReportIEs.ReEstablishmentCellECGI(third.Ecgi)]),
            HandoverReportIEs.SourceCellCRNTI(Crnti(attempt.MmeUeId)),
        ]);

    // Within the range of C-RNTIs (TS 36.321 7.1).
    private static uint Crnti(long mmeUeId) => 61 + (uint)(mmeUeId % 65_000);

    private static Ie History(Ue ue, long stayUs)
    {
        int earlier = ue.History.IndexOf(default(Visit)) is >= 0 and int count ? count : ue.History.Length;
        var items = new LastVisitedCellItemValue[1 + earlier];
        for (int i = 0; i < items.Length; i++)
        {
            (Cell? cell, int tenths) = i == 0 ? new(ue.Cell, Visit.ToldTenths(ue.Cell, stayUs)) : ue.History[i - 1];
            items[i] = new()
            {
                EUTRANCell = new()
                {
                    GlobalCellID = cell!.Ecgi,
                    CellType = Macro,
                    TimeUEStayedInCell = tenths / 10,
                    IEExtensions = cell.Enb.TellsTenths
                        ? [LastVisitedEUTRANCellInformationExtIEs.TimeUEStayedInCellEnhancedGranularity(tenths)]
                        : null,
                },
            };
        }

        return HandoverRequestIEs.UEHistoryInformation(items);
    }
}
