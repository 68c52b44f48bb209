using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>Where X2AP carries security keys.</summary>
internal static class SecurityKeys
{
    /// <summary>What stands in the place of a value that is or holds a key.</summary>
    public const string Mask = "masked";

    public const int KeyBytes = 32;

    /// <summary>
    /// RRC-Context has a KeNB* for each cell prepared for re-establishment (AS-Context in TS 36.331).
    /// </summary>
    public static bool IsKey(AsnTypeId type) =>
        type is AsnTypeId.KeyENodeBStar or AsnTypeId.SeNBSecurityKey or AsnTypeId.SgNBSecurityKey
            or AsnTypeId.RRCContext;

    /// <summary>The IEs whose bytes can hold a key, in whichever container they turn up.</summary>
    public static bool CanBeIn(int ieId) =>
        ieId is IeId.UEContextInformation or IeId.UEContextInformationRetrieve or IeId.X2APMessage
            or IeId.SeNBSecurityKey or IeId.UEContextInformationSeNBModReq
            or IeId.SgNBSecurityKey or IeId.UEContextInformationSgNBModReq;

    /// <summary>The types whose bytes can hold a key, should a bound IE's value not decode as one.</summary>
    public static bool CanBeIn(AsnTypeId type) =>
        IsKey(type)
        || type is AsnTypeId.ASSecurityInformation
            or AsnTypeId.UEContextInformation or AsnTypeId.UEContextInformationRetrieve
            or AsnTypeId.UEContextInformationSeNBModReq or AsnTypeId.UEContextInformationSgNBModReq
            or AsnTypeId.HandoverRequest or AsnTypeId.RetrieveUEContextResponse
            or AsnTypeId.SeNBAdditionRequest or AsnTypeId.SeNBModificationRequest
            or AsnTypeId.SgNBAdditionRequest or AsnTypeId.SgNBModificationRequest
            or AsnTypeId.X2APMessage or AsnTypeId.X2APMessageTransfer
            or AsnTypeId.X2APPDU or AsnTypeId.InitiatingMessage or AsnTypeId.SuccessfulOutcome;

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
