using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads RLF INDICATION (9.1.2.18), HANDOVER REPORT (9.1.2.19) and RETRIEVE UE CONTEXT REQUEST.</summary>
internal sealed class FailureReader(Message message, ContainerReader? containers)
{
    private bool _followsSetup;

    public void Begin()
    {
        bool retrieves = message.Type == MessageType.RetrieveUEContextRequest;
        message.Failure = new FailureInfo
        {
            Kind = retrieves ? MobilityFailureKind.ContextRetrieval : MobilityFailureKind.Rlf,
            Pci = -1,
            Crnti = -1,
        };
        message.Heard.Clear();
        _followsSetup = false;
    }

    public void Read(in IeField ie)
    {
        ref FailureInfo failure = ref message.Failure;
        switch (ie.Id)
        {
            case IeId.Cause: failure.Cause = message.Cause; break;
            case IeId.FailureCellPCI: failure.Pci = ValueOf.Clamp(PCI.From(ie.Value)); break;
            case IeId.ReEstablishmentCellECGI: failure.Reestablishment = ValueOf.ReadCell(ie.Value); break;
            case IeId.SourceCellECGI: failure.Source = ValueOf.ReadCell(ie.Value); break;
            case IeId.FailureCellECGI: failure.Failure = ValueOf.ReadCell(ie.Value); break;
            case IeId.FailureCellCRNTI or IeId.SourceCellCRNTI: failure.Crnti = (int)CRNTI.From(ie.Value); break;
            case IeId.UERLFReportContainer: containers?.ReadRlfReport(ie.Value); break;
            case IeId.UERLFReportContainerForExtendedBands: containers?.ReadExtendedBands(ie.Value); break;
            case IeId.NewEUTRANCellIdentifier: message.NewEci = (uint)EUTRANCellIdentifier.From(ie.Value); break;
            case IeId.RRCConnSetupIndicator: _followsSetup = true; break;
            case IeId.RRCConnReestabIndicator:
                failure.ReestablishmentCause = (ReestablishmentCause)Math.Min(
                    1 + (uint)RRCConnReestabIndicatorCodec.From(ie.Value), (uint)ReestablishmentCause.OtherFailure);
                break;
            case IeId.HandoverReportType:
                int type = (int)MobilityFailureKind.TooEarly + (int)HandoverReportTypeCodec.From(ie.Value);
                failure.Kind = (MobilityFailureKind)Math.Min((uint)type, (uint)MobilityFailureKind.Other);
                break;
        }

        // The UE came back by a new connection, so these mandatory IEs hold nothing (8.3.9.2).
        if (_followsSetup)
        {
            (failure.Pci, failure.Crnti, failure.Reestablishment) = (-1, -1, default);
        }
    }
}
