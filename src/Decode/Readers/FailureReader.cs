using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads RLF INDICATION (9.1.2.18) and HANDOVER REPORT (9.1.2.19).</summary>
internal sealed class FailureReader(Message message, ContainerReader? containers)
{
    public void Begin()
    {
        message.Failure = new FailureInfo { Pci = -1, Crnti = -1 };
        message.Heard.Clear();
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
            case IeId.HandoverReportType:
                int type = (int)MobilityFailureKind.TooEarly + (int)HandoverReportTypeCodec.From(ie.Value);
                failure.Kind = (MobilityFailureKind)Math.Min((uint)type, (uint)MobilityFailureKind.Other);
                break;
        }
    }
}
