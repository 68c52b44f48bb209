using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads Mobility Settings Change (8.3.8), and the answers to a RESOURCE STATUS REQUEST (8.3.6).</summary>
internal sealed class ManagementReader(Message message)
{
    public void Begin()
    {
        (message.MobilityChange, message.AcceptedRange) = (default, null);
        message.StatusRefusal = new() { IsWhole = message.Type != MessageType.ResourceStatusResponse };
    }

    public void Read(in IeField ie)
    {
        ref MobilityChangeInfo change = ref message.MobilityChange;
        ref StatusRefusalInfo refusal = ref message.StatusRefusal;
        switch (ie.Id)
        {
            case IeId.Cause: change.Cause = refusal.Cause = message.Cause; break;
            case IeId.ENB1CellID: change.Cell = ValueOf.ReadCell(ie.Value); break;
            case IeId.ENB2CellID: change.Neighbour = ValueOf.ReadCell(ie.Value); break;
            case IeId.ENB1MobilityParameters: change.OwnChange = ReadChange(ie.Value); break;
            case IeId.ENB2ProposedMobilityParameters: change.ProposedChange = ReadChange(ie.Value); break;
            case IeId.ENB2MobilityParametersModificationRange:
                var range = MobilityParametersModificationRange.From(ie.Value);
                message.AcceptedRange =
                    new((sbyte)range.HandoverTriggerChangeLowerLimit, (sbyte)range.HandoverTriggerChangeUpperLimit);
                break;
            case IeId.ENB1MeasurementID: refusal.MeasurementId = ValueOf.Clamp(MeasurementID.From(ie.Value)); break;
            case IeId.EUTRANNode1MeasurementID:
                refusal.MeasurementId = ValueOf.Clamp(MeasurementIDENDC.From(ie.Value));
                break;
            case IeId.CompleteFailureCauseInformationList:
                ReadCells(CompleteFailureCauseInformationList.From(ie.Value), ref refusal);
                break;
            case IeId.MeasurementInitiationResultList:
                ReadCells(MeasurementInitiationResultList.From(ie.Value), ref refusal);
                break;
        }
    }

    private static sbyte ReadChange(PerReader value) =>
        (sbyte)MobilityParametersInformation.From(value).HandoverTriggerChange;

    private static void ReadCells(IeList cells, ref StatusRefusalInfo refusal)
    {
        foreach (IeField item in cells)
        {
            if (item.Id == IeId.CompleteFailureCauseInformationItem)
            {
                var cell = CompleteFailureCauseInformationItem.From(item.Value);
                AddCell(ValueOf.Cell(cell.CellID), cell.MeasurementFailureCauseList, ref refusal);
            }
            else if (item.Id == IeId.MeasurementInitiationResultItem
                && MeasurementInitiationResultItem.From(item.Value) is { HasMeasurementFailureCauseList: true } cell)
            {
                AddCell(ValueOf.Cell(cell.CellID), cell.MeasurementFailureCauseList, ref refusal);
            }
        }
    }

    private static void AddCell(CellId cell, IeList failures, ref StatusRefusalInfo refusal)
    {
        refusal.Cell = refusal.CellCount++ == 0 ? cell : refusal.Cell;
        foreach (IeField item in failures)
        {
            if (item.Id == IeId.MeasurementFailureCauseItem)
            {
                var failure = MeasurementFailureCauseItem.From(item.Value);
                refusal.Measurements |= failure.MeasurementFailedReportCharacteristics;
                refusal.Cause = refusal.Cause.IsNone ? ValueOf.Cause(failure.Cause) : refusal.Cause;
            }
        }
    }
}
