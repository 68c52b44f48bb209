using System.Runtime.CompilerServices;
using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads the messages of a handover (9.1.1). Keys and RRC containers are never copied.</summary>
internal sealed class HandoverReader(Message message, UnknownIes unknown, ContainerReader? containers)
{
    public void Begin()
    {
        (message.Request, message.Ack) = (default, default);
        message.CancelledCells.Clear();
    }

    /// <summary>The larger readers are not inlined, or room for all their views is cleared for every IE.</summary>
    public void Read(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.TargetCellID or IeId.RequestedTargetCellID:
                message.Request.Target = message.Candidate = ValueOf.ReadCell(ie.Value);
                break;
            case IeId.Cause: message.Request.Cause = message.Cause; break;
            case IeId.UEContextInformation: ReadContext(ie.Value, ref message.Request); break;
            case IeId.UEHistoryInformation: ReadHistory(ie.Value, ref message.Request); break;
            case IeId.TraceActivation: message.Request.ActivatesTrace = true; break;
            case IeId.CHOinformationREQ: ReadCondition(ie.Value, ref message.Request); break;
            case IeId.ERABsAdmittedList: ReadAdmitted(ie.Value, ref message.Ack); break;
            case IeId.ERABsNotAdmittedList: ReadRefused(ie.Value, ref message.Ack); break;
            case IeId.TargeteNBtoSourceENBTransparentContainer: containers?.ReadCommand(ie.Value); break;
            case IeId.CHOinformationACK: ReadCandidate(ie.Value); break;
            case IeId.CandidateCellsToBeCancelledList: ReadCancelled(ie.Value); break;
        }
    }

    private static ushort FirstSixteen(BitSpan bits)
    {
        int length = Math.Min(16, bits.Length);
        return (ushort)(bits.Read(0, length) << (16 - length));
    }

    private static ushort BitOf(long bearer) => (ushort)((ulong)bearer < QciByBearer.Length ? 1 << (int)bearer : 0);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ReadCondition(PerReader value, ref HandoverRequestInfo request)
    {
        request.IsConditional = true;
        request.Replaces = CHOinformationREQ.From(value).ChoTrigger == CHOtrigger.ChoReplace;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ReadRefused(PerReader value, ref HandoverAckInfo ack)
    {
        if (ERABList.From(value).TryFind(IeId.ERABItem, out PerReader first))
        {
            ack.RefusalCause = ValueOf.Cause(ERABItem.From(first).Cause);
        }
    }

    /// <summary>A rate above 10 Gbit/s stands in an extension, which voids the plain one (9.2.12).</summary>
    private static void ReadAmbr(in UEAggregateMaximumBitRate rates, ref HandoverRequestInfo request)
    {
        request.DownlinkAmbr = rates.UEaggregateMaximumBitRateDownlink;
        request.UplinkAmbr = rates.UEaggregateMaximumBitRateUplink;
        if (rates.HasIEExtensions)
        {
            request.DownlinkAmbr =
                Extended(rates, IeId.ExtendedUEaggregateMaximumBitRateDownlink) ?? request.DownlinkAmbr;
            request.UplinkAmbr = Extended(rates, IeId.ExtendedUEaggregateMaximumBitRateUplink) ?? request.UplinkAmbr;
        }

        static long? Extended(in UEAggregateMaximumBitRate rates, int id) =>
            rates.IEExtensions.TryFind(id, out PerReader value) ? ExtendedBitRate.From(value) : null;
    }

    private static void ReadRestrictions(in HandoverRestrictionList list, RestrictionList restrictions)
    {
        restrictions.Allowed.Clear();
        restrictions.ForbiddenAreas.Clear();
        restrictions.Allowed.Add(new Plmn(list.ServingPLMN));
        foreach (uint plmn in list.EquivalentPLMNs)
        {
            restrictions.Allowed.Add(new Plmn(plmn));
        }

        foreach (ForbiddenTAsItem areas in list.ForbiddenTAs)
        {
            foreach (uint tac in areas.ForbiddenTACs)
            {
                restrictions.ForbiddenAreas.Add((new Plmn(areas.PLMNIdentity), (int)tac));
            }
        }
    }

    // The large views are filled in place, since From would copy them and clear room for the copy.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadContext(PerReader value, ref HandoverRequestInfo request)
    {
        UEContextInformation context = default;
        context.Fill(ref value);
        request.S1apId = (uint)context.MMEUES1APID;
        request.EncryptionAlgorithms = FirstSixteen(context.UESecurityCapabilities.EncryptionAlgorithms);
        request.IntegrityAlgorithms = FirstSixteen(context.UESecurityCapabilities.IntegrityProtectionAlgorithms);
        ReadAmbr(context.UEaggregateMaximumBitRate, ref request);
        if (context.HasHandoverRestrictionList)
        {
            request.ServingPlmn = new Plmn(context.HandoverRestrictionList.ServingPLMN);
            ReadRestrictions(context.HandoverRestrictionList, message.Restrictions);
        }

        request.BearerCount = request.Bearers = request.ForwardedCount = 0;
        foreach (ref readonly IeField item in context.ERABsToBeSetupList)
        {
            if (item.Id == IeId.ERABsToBeSetupItem)
            {
                ReadRequested(item.Value, ref request);
            }
            else
            {
                unknown.Note(item);
            }
        }

        containers?.ReadPreparation(context.RRCContext);
        unknown.NoteOutside(UEContextInformationExtIEs.Set, context.IEExtensions);
    }

    private void ReadRequested(PerReader value, ref HandoverRequestInfo request)
    {
        ERABsToBeSetupItem bearer = default;
        bearer.Fill(ref value);
        request.BearerCount++;
        request.ForwardedCount += (ushort)(bearer.HasDLForwarding ? 1 : 0);
        if (BitOf(bearer.ERABID) is not 0 and var bit)
        {
            request.Bearers |= bit;
            request.Qcis[(int)bearer.ERABID] = (byte)bearer.ERABLevelQoSParameters.QCI;
        }

        request.AsksDaps |= bearer.HasIEExtensions
            && unknown.TryFind(bearer.IEExtensions, ERABsToBeSetupItemExtIEs.Set, IeId.DAPSRequestInfo, out _);
    }

    /// <summary>The most recent cell comes first (9.2.38), and only two matter.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadHistory(PerReader value, ref HandoverRequestInfo request)
    {
        var history = UEHistoryInformation.From(value).GetEnumerator();
        if (history.MoveNext() && history.Current is { Kind: LastVisitedCellItemKind.EUTRANCell, EUTRANCell: var last })
        {
            request.LastCell = ValueOf.Cell(last.GlobalCellID);
            request.Stay = last.HasIEExtensions && unknown.TryFind(
                last.IEExtensions, LastVisitedEUTRANCellInformationExtIEs.Set,
                IeId.TimeUEStayedInCellEnhancedGranularity, out PerReader tenths)
                ? TimeUEStayedInCellEnhancedGranularity.From(tenths)
                : 10 * last.TimeUEStayedInCell;
            if (history.MoveNext()
                && history.Current is { Kind: LastVisitedCellItemKind.EUTRANCell, EUTRANCell: var before })
            {
                request.CellBefore = ValueOf.Cell(before.GlobalCellID);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadAdmitted(PerReader value, ref HandoverAckInfo ack)
    {
        ack.BearerCount = ack.Bearers = ack.DownlinkTunnels = ack.UplinkTunnels = 0;
        foreach (ref readonly IeField item in ERABsAdmittedList.From(value))
        {
            if (item.Id != IeId.ERABsAdmittedItem)
            {
                unknown.Note(item);
                continue;
            }

            ERABsAdmittedItem bearer = default;
            PerReader reader = item.Value;
            bearer.Fill(ref reader);
            ack.BearerCount++;
            ack.DownlinkTunnels += (ushort)(bearer.HasDLGTPTunnelEndpoint ? 1 : 0);
            ack.UplinkTunnels += (ushort)(bearer.HasULGTPTunnelEndpoint ? 1 : 0);
            ack.Bearers |= BitOf(bearer.ERABID);
            if (bearer.HasIEExtensions && unknown.TryFind(
                bearer.IEExtensions, ERABsAdmittedItemExtIEs.Set, IeId.DAPSResponseInfo, out PerReader daps))
            {
                ack.AnswersDaps = true;
                ack.AcceptsDaps |= DAPSResponseInfo.From(daps).DAPSResponseIndicator
                    == DAPSResponseInfoDAPSResponseIndicator.DapsHOAccepted;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadCandidate(PerReader value) =>
        message.Candidate = ValueOf.Cell(CHOinformationACK.From(value).RequestedTargetCellID);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadCancelled(PerReader value)
    {
        message.CancelledCells.Clear();
        foreach (ECGI cell in CandidateCellsToBeCancelledList.From(value))
        {
            message.CancelledCells.Add(ValueOf.Cell(cell));
        }
    }
}
