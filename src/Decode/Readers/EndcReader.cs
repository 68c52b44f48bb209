using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads the messages about a UE's SgNB (9.1.4). Keys and RRC containers are never copied.</summary>
internal sealed class EndcReader(Message message, ContainerReader? containers)
{
    public void Begin() => message.Addition = default;

    public void Read(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.MeNBCellID: message.Addition.Anchor = ValueOf.ReadCell(ie.Value); break;
            case IeId.CHOinformationAddReq or IeId.CPAinformationREQ: message.Addition.IsConditional = true; break;
            case IeId.MeNBtoSgNBContainer when message.Type == MessageType.SgNBAdditionRequest:
                containers?.ReadCandidates(ie.Value);
                break;
            case IeId.ResponseInformationSgNBReconfComp: ReadReconfiguration(ie.Value); break;
            case IeId.SecondaryRATUsageReportList: ReadUsage(ie.Value); break;
            case IeId.UEsToBeReset: ReadResetUes(ie.Value); break;
        }
    }

    private void ReadReconfiguration(PerReader value)
    {
        var response = ResponseInformationSgNBReconfComp.From(value);
        message.Refuses = response.Kind != ResponseInformationSgNBReconfCompKind.SuccessSgNBReconfComp;
        if (response.Kind == ResponseInformationSgNBReconfCompKind.RejectByMeNBSgNBReconfComp)
        {
            message.Cause = ValueOf.Cause(response.RejectByMeNBSgNBReconfComp.Cause);
        }
    }

    private void ReadUsage(PerReader value)
    {
        message.Usage = default;
        foreach (IeField bearer in SecondaryRATUsageReportList.From(value))
        {
            if (bearer.Id != IeId.SecondaryRATUsageReportItem)
            {
                continue;
            }

            foreach (IeField period in SecondaryRATUsageReportItem.From(bearer.Value).ERABUsageReportList)
            {
                if (period.Id == IeId.ERABUsageReportItem)
                {
                    var used = ERABUsageReportItem.From(period.Value);
                    message.Usage = message.Usage.Plus(used.UsageCountUL, used.UsageCountDL);
                }
            }
        }
    }

    private void ReadResetUes(PerReader value)
    {
        message.ResetUes.Clear();
        foreach (UEsToBeResetListItem ue in UEsToBeResetList.From(value))
        {
            message.ResetUes.Add(
                new EndcUe((uint)ue.MeNBID | ValueOf.Extension(ue.MeNBIDExt), ue.HasSgNBID ? (uint)ue.SgNBID : null));
        }
    }
}
