using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>Where X2AP carries what <c>decode</c> masks.</summary>
internal static class Secrets
{
    /// <summary>What stands in the place of a value that is or holds a secret.</summary>
    public const string Mask = "masked";

    public const int KeyBytes = 32;

    private static readonly int[] Ies =
    [
        IeId.UEContextInformation, IeId.UEContextInformationRetrieve, IeId.X2APMessage, IeId.SeNBSecurityKey,
        IeId.UEContextInformationSeNBModReq, IeId.SgNBSecurityKey, IeId.UEContextInformationSgNBModReq,
        IeId.TargeteNBtoSourceENBTransparentContainer, IeId.UERLFReportContainer, IeId.NBIoTRLFReportContainer,
        IeId.MeNBtoSeNBContainer, IeId.SeNBtoMeNBContainer, IeId.MeNBtoSgNBContainer, IeId.SgNBtoMeNBContainer,
        IeId.ResponseInformationSeNBReconfComp, IeId.ResponseInformationSgNBReconfComp, IeId.CPCinformationREQD,
        IeId.FastMCGRecoveryMNToSN, IeId.FastMCGRecoverySNToMN, IeId.SplitSRB, IeId.NRUeReport, IeId.NRRAReport,
        IeId.F1CTrafficContainer, IeId.UEHistoryInformationFromTheUE,
    ];

    /// <summary>
    /// The keys, and the containers that can hold a key (AS-Context in TS 36.331 has KeNB*), a UE's identity, a NAS
    /// message, or where the UE is or was.
    /// </summary>
    public static bool Is(AsnTypeId type) =>
        type is AsnTypeId.KeyENodeBStar or AsnTypeId.SeNBSecurityKey or AsnTypeId.SgNBSecurityKey
            or AsnTypeId.RRCContext or AsnTypeId.TargeteNBtoSourceENBTransparentContainer
            or AsnTypeId.UERLFReportContainer or AsnTypeId.NBIoTRLFReportContainer or AsnTypeId.NRRAReportContainer
            or AsnTypeId.MeNBtoSeNBContainer or AsnTypeId.SeNBtoMeNBContainer
            or AsnTypeId.MeNBtoSgNBContainer or AsnTypeId.SgNBtoMeNBContainer
            or AsnTypeId.RRCContainer or AsnTypeId.F1CTrafficContainer or AsnTypeId.UEHistoryInformationFromTheUE;

    /// <summary>The IEs whose bytes can hold a secret, in whichever container they turn up.</summary>
    public static bool CanBeIn(int ieId) => Ies.Contains(ieId);

    /// <summary>The types whose bytes can hold a secret, should a bound IE's value not decode as one.</summary>
    public static bool CanBeIn(AsnTypeId type) =>
        Is(type)
        || type is AsnTypeId.ASSecurityInformation
            or AsnTypeId.UEContextInformation or AsnTypeId.UEContextInformationRetrieve
            or AsnTypeId.UEContextInformationSeNBModReq or AsnTypeId.UEContextInformationSgNBModReq
            or AsnTypeId.CPCinformationREQD or AsnTypeId.CPCTargetSgNBReqdList or AsnTypeId.CPCTargetSgNBReqdItem
            or AsnTypeId.FastMCGRecovery or AsnTypeId.NRUeReport or AsnTypeId.SplitSRB
            or AsnTypeId.NRRAReport or AsnTypeId.NRRAReportListItem
            or AsnTypeId.ResponseInformationSeNBReconfComp or AsnTypeId.ResponseInformationSeNBReconfCompSuccessItem
            or AsnTypeId.ResponseInformationSeNBReconfCompRejectByMeNBItem
            or AsnTypeId.ResponseInformationSgNBReconfComp or AsnTypeId.ResponseInformationSgNBReconfCompSuccessItem
            or AsnTypeId.X2APMessage or AsnTypeId.X2APPDU
            or AsnTypeId.InitiatingMessage or AsnTypeId.SuccessfulOutcome or AsnTypeId.UnsuccessfulOutcome
        || Enum.GetValues<MessageType>().Any(
            message => message.Info().TypeId == type && Ies.Any(id => message.Contains(id)));

    /// <summary>Whether the body of an unknown message is laid out as the known ones are, with such an IE.</summary>
    public static bool AreInBody(ReadOnlySpan<byte> body, PerContext context)
    {
        foreach (IeField ie in X2apMessage.IesOf(context.Open(body)))
        {
            if (CanBeIn(ie.Id))
            {
                return true;
            }
        }

        return false;
    }
}
