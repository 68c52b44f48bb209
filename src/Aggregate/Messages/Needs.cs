using static X2Stream.Decode.X2ap.MessageType;
using IeId = X2Stream.Decode.X2ap.IeId;
using MessageType = X2Stream.Decode.X2ap.MessageType;
using MessageTypes = X2Stream.Decode.X2ap.MessageTypes;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// Which IEs of a message the analysis cannot do without, and which it reads where they are present. A mandatory IE of
/// criticality "ignore", such as a cause, is no must: its receiver goes on without it, and so does the analysis.
/// </summary>
internal readonly record struct Needs(Field Required, Field Optional)
{
    private const Field Old = Field.OldId, BothIds = Field.OldId | Field.NewId, Extension = Field.IdExtension;
    private const Field SgnbAndCause = Extension | Field.SgnbId | Field.Cause;

    private static readonly Needs[] ByType =
        [.. Enumerable.Range(0, MessageTypes.Count + 1).Select(type => Look((MessageType)type))];

    private static readonly Field[]?[] FieldsByType = new Field[MessageTypes.Count + 1][];

    public static Needs Of(MessageType type) => ByType[(int)type];

    /// <summary>
    /// By IE id: the field that it fills in that type of message, if any. An id beyond the end is foreign.
    /// </summary>
    public static Field[] FieldsOf(MessageType type) => FieldsByType[(int)type] ?? ListFields(type);

    private static Field[] ListFields(MessageType type)
    {
        const int StandardIds = 1024;
        Field needed = Of(type).Required | Of(type).Optional;
        var fields = new Field[StandardIds];
        for (int id = 0; id < fields.Length; id++)
        {
            fields[id] = MessageTypes.Contains(type, id) ? FieldOf(id) & needed : Field.Foreign;
        }

        return FieldsByType[(int)type] = fields[..(fields.AsSpan().LastIndexOfAnyExcept(Field.Foreign) + 1)];
    }

    private static Field FieldOf(int id) => id switch
    {
        IeId.OldENBUEX2APID => Field.OldId,
        IeId.NewENBUEX2APID => Field.NewId,
        IeId.MeNBUEX2APID => Field.MenbId,
        IeId.SeNBUEX2APID => Field.SenbId,
        IeId.SgNBUEX2APID => Field.SgnbId,
        IeId.OldENBUEX2APIDExtension or IeId.NewENBUEX2APIDExtension or IeId.MeNBUEX2APIDExtension
            or IeId.SeNBUEX2APIDExtension => Field.IdExtension,
        IeId.Cause => Field.Cause,
        IeId.TargetCellID or IeId.RequestedTargetCellID or IeId.MeNBCellID or IeId.CHOinformationACK => Field.Cell,
        IeId.UEContextInformation => Field.UeContext,
        IeId.UEHistoryInformation => Field.History,
        IeId.CHOinformationREQ or IeId.CHOinformationAddReq or IeId.CPAinformationREQ => Field.Conditional,
        IeId.ERABsAdmittedList or IeId.ERABsNotAdmittedList => Field.Bearers,
        IeId.CandidateCellsToBeCancelledList => Field.Candidates,
        IeId.ResponseInformationSgNBReconfComp => Field.Reconfiguration,
        IeId.UEsToBeReset => Field.ResetUes,
        IeId.CellInformation => Field.Interference,
        IeId.CellMeasurementResult => Field.Load,
        IeId.FailureCellPCI => Field.FailurePci,
        IeId.ReEstablishmentCellECGI => Field.Reestablishment,
        IeId.FailureCellCRNTI or IeId.SourceCellCRNTI => Field.Crnti,
        IeId.HandoverReportType => Field.ReportType,
        IeId.SourceCellECGI => Field.SourceCell,
        IeId.FailureCellECGI => Field.FailureCell,
        IeId.GlobalENBID or IeId.InitiatingNodeTypeEndcX2Setup or IeId.RespondingNodeTypeEndcX2Setup => Field.Node,
        IeId.ServedCells => Field.ServedCells,
        IeId.ServedCellsToAdd or IeId.ServedCellsToModify or IeId.ServedCellsToDelete or IeId.GUGroupIDList
            or IeId.GUGroupIDToAddList or IeId.GUGroupIDToDeleteList or IeId.ActivatedCellList
                or IeId.ActivatedNRCellList
            or IeId.InitiatingNodeTypeEndcConfigUpdate or IeId.RespondingNodeTypeEndcConfigUpdate =>
                Field.Configuration,
        IeId.TimeToWait => Field.TimeToWait,
        IeId.CriticalityDiagnostics => Field.Diagnostics,
        _ => Field.None,
    };

    private static Needs Look(MessageType type) => type switch
    {
        HandoverRequest =>
            new(Old | Field.Cell | Field.UeContext, Extension | Field.Cause | Field.History | Field.Conditional),
        HandoverRequestAcknowledge => new(BothIds, Extension | Field.Bearers | Field.Cell),
        HandoverPreparationFailure => new(Old, Extension | Field.Cause | Field.Cell),
        HandoverCancel or ConditionalHandoverCancel =>
            new(Old, Extension | Field.NewId | Field.Cause | Field.Candidates),
        HandoverSuccess => new(BothIds | Field.Cell, Extension),
        UEContextRelease or SNStatusTransfer or EarlyStatusTransfer => new(BothIds, Extension | Field.SgnbId),
        RetrieveUEContextResponse => new(BothIds, Extension),
        SeNBAdditionRequestAcknowledge or SeNBReleaseRequest or SeNBReleaseRequired =>
            new(Field.MenbId, Extension | Field.SenbId),
        SgNBAdditionRequest => new(Field.MenbId, Extension | Field.Cell | Field.Conditional),
        SgNBAdditionRequestAcknowledge => new(Field.MenbId | Field.SgnbId, Extension),
        SgNBReconfigurationComplete => new(Field.MenbId | Field.SgnbId | Field.Reconfiguration, Extension),
        SgNBAdditionRequestReject or SgNBReleaseRequest or SgNBReleaseRequired => new(Field.MenbId, SgnbAndCause),
        SgNBModificationRequest or SgNBModificationRequired or SgNBModificationRequestReject or SgNBModificationRefuse
            or SgNBChangeRequired or SgNBChangeRefuse or SgNBReleaseRequestReject or ResetRequest =>
                new(Field.None, Field.Cause),
        ENDCPartialResetRequired => new(Field.ResetUes, Field.None),
        LoadInformation => new(Field.Interference, Field.None),
        ResourceStatusUpdate => new(Field.Load, Field.None),
        RLFIndication => new(Field.FailurePci | Field.Reestablishment, Field.Crnti),
        HandoverReport => new(
            Field.ReportType | Field.SourceCell | Field.FailureCell, Field.Reestablishment | Field.Cause | Field.Crnti),
        X2SetupRequest or X2SetupResponse => new(Field.Node | Field.ServedCells, Field.Configuration),
        ENDCX2SetupRequest or ENDCX2SetupResponse or X2Release => new(Field.Node, Field.None),
        ENBConfigurationUpdate or ENDCConfigurationUpdate or ENDCConfigurationUpdateAcknowledge
            or CellActivationResponse
            or ENDCCellActivationResponse => new(Field.None, Field.Configuration),
        X2SetupFailure or ENDCX2SetupFailure or ENBConfigurationUpdateFailure or ENDCConfigurationUpdateFailure =>
            new(Field.None, Field.Cause | Field.TimeToWait),
        ErrorIndication => new(Field.None, Field.Cause | Field.Diagnostics),
        _ => default,
    };
}
