using X2Stream.Aggregate.Events;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// Reads the structured IEs of handovers and SgNB additions. Keys and RRC containers are never copied.
/// </summary>
internal sealed class HandoverReader(Message message, UnknownIes unknown)
{
    public void Read(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.UEContextInformation: ReadContext(ie.Value); break;
            case IeId.UEHistoryInformation: ReadHistory(ie.Value); break;
            case IeId.ERABsAdmittedList: ReadAdmitted(ie.Value); break;
            case IeId.ERABsNotAdmittedList: ReadRefused(ie.Value); break;
            case IeId.CHOinformationREQ:
                message.Values.Replaces = CHOinformationREQ.From(ie.Value).ChoTrigger == CHOtrigger.ChoReplace;
                break;
            case IeId.CHOinformationACK:
                message.Values.Cell = Values.Cell(CHOinformationACK.From(ie.Value).RequestedTargetCellID);
                break;
            case IeId.CandidateCellsToBeCancelledList: ReadCandidates(ie.Value); break;
            case IeId.ResponseInformationSgNBReconfComp: ReadReconfiguration(ie.Value); break;
            case IeId.UEsToBeReset: ReadResetUes(ie.Value); break;
        }
    }

    private static ushort FirstSixteen(BitSpan bits)
    {
        int length = Math.Min(16, bits.Length);
        return (ushort)(bits.Read(0, length) << (16 - length));
    }

    private static ushort BitOf(long bearer) => (ushort)((ulong)bearer < QciByBearer.Length ? 1 << (int)bearer : 0);

    private void ReadContext(PerReader value)
    {
        UEContextInformation context = default;
        context.Fill(ref value);
        ref HandoverEvent handover = ref message.Handover;
        handover.S1apId = (uint)context.MMEUES1APID;
        handover.EncryptionAlgorithms = FirstSixteen(context.UESecurityCapabilities.EncryptionAlgorithms);
        handover.IntegrityAlgorithms = FirstSixteen(context.UESecurityCapabilities.IntegrityProtectionAlgorithms);
        handover.RequestedCount = handover.RequestedBearers = 0;
        foreach (ref readonly IeField item in context.ERABsToBeSetupList)
        {
            if (item.Id != IeId.ERABsToBeSetupItem)
            {
                unknown.Note(item);
                continue;
            }

            var bearer = ERABsToBeSetupItem.From(item.Value);
            handover.RequestedCount++;
            if (BitOf(bearer.ERABID) is not 0 and var bit)
            {
                handover.RequestedBearers |= bit;
                handover.Qcis[(int)bearer.ERABID] = (byte)bearer.ERABLevelQoSParameters.QCI;
            }

            if (bearer.HasIEExtensions
                && unknown.TryFind(bearer.IEExtensions, ERABsToBeSetupItemExtIEs.Set, IeId.DAPSRequestInfo, out _))
            {
                handover.Attempt.Flags |= AttemptFlags.DapsRequested;
            }
        }

        if (context.HasIEExtensions)
        {
            unknown.NoteOutside(UEContextInformationExtIEs.Set, context.IEExtensions);
        }
    }

    /// <summary>The most recent cell comes first (9.2.38), and only two matter.</summary>
    private void ReadHistory(PerReader value)
    {
        var history = UEHistoryInformation.From(value).GetEnumerator();
        if (history.MoveNext() && history.Current is { Kind: LastVisitedCellItemKind.EUTRANCell, EUTRANCell: var last })
        {
            message.Values.LastCell = Values.Cell(last.GlobalCellID);
            message.Values.Stay = last.HasIEExtensions && unknown.TryFind(
                last.IEExtensions, LastVisitedEUTRANCellInformationExtIEs.Set,
                    IeId.TimeUEStayedInCellEnhancedGranularity, out PerReader tenths)
                ? TimeUEStayedInCellEnhancedGranularity.From(tenths)
                : 10 * last.TimeUEStayedInCell;
            if (history.MoveNext()
                && history.Current is { Kind: LastVisitedCellItemKind.EUTRANCell, EUTRANCell: var before })
            {
                message.Values.CellBefore = Values.Cell(before.GlobalCellID);
            }
        }
    }

    private void ReadAdmitted(PerReader value)
    {
        ref HandoverEvent handover = ref message.Handover;
        handover.AdmittedCount = handover.AdmittedBearers = 0;
        foreach (ref readonly IeField item in ERABsAdmittedList.From(value))
        {
            if (item.Id != IeId.ERABsAdmittedItem)
            {
                unknown.Note(item);
                continue;
            }

            var bearer = ERABsAdmittedItem.From(item.Value);
            handover.AdmittedCount++;
            handover.AdmittedBearers |= BitOf(bearer.ERABID);
            if (bearer.HasIEExtensions && unknown.TryFind(
                bearer.IEExtensions, ERABsAdmittedItemExtIEs.Set, IeId.DAPSResponseInfo, out PerReader daps))
            {
                bool accepted = DAPSResponseInfo.From(daps)
                    .DAPSResponseIndicator == DAPSResponseInfoDAPSResponseIndicator.DapsHOAccepted;
                handover.Attempt.Flags |= AttemptFlags.DapsAnswered | (accepted ? AttemptFlags.DapsAccepted : 0);
            }
        }
    }

    private void ReadRefused(PerReader value)
    {
        if (ERABList.From(value).TryFind(IeId.ERABItem, out PerReader first))
        {
            message.Handover.BearerRefusalCause = Values.Cause(ERABItem.From(first).Cause);
        }
    }

    private void ReadCandidates(PerReader value)
    {
        message.Candidates.Clear();
        foreach (ECGI cell in CandidateCellsToBeCancelledList.From(value))
        {
            message.Candidates.Add(Values.Cell(cell));
        }
    }

    private void ReadReconfiguration(PerReader value)
    {
        var response = ResponseInformationSgNBReconfComp.From(value);
        message.Values.Refuses = response.Kind != ResponseInformationSgNBReconfCompKind.SuccessSgNBReconfComp;
        if (response.Kind == ResponseInformationSgNBReconfCompKind.RejectByMeNBSgNBReconfComp)
        {
            message.Values.Cause = Values.Cause(response.RejectByMeNBSgNBReconfComp.Cause);
        }
    }

    private void ReadResetUes(PerReader value)
    {
        message.ResetUes.Clear();
        foreach (UEsToBeResetListItem ue in UEsToBeResetList.From(value))
        {
            message.ResetUes.Add(
                new EndcUe((uint)ue.MeNBID | Values.Extension(ue.MeNBIDExt), ue.HasSgNBID ? (uint)ue.SgNBID : null));
        }
    }
}
