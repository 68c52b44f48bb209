using System.Runtime.CompilerServices;
using static X2Stream.Decode.X2ap.MessageType;
using IeId = X2Stream.Decode.X2ap.IeId;
using MessageType = X2Stream.Decode.X2ap.MessageType;
using MessageTypes = X2Stream.Decode.X2ap.MessageTypes;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// Which IEs of a message the analysis cannot do without, and which it reads where they are present. A mandatory IE of
/// criticality "ignore", such as a cause, is no must: its receiver goes on without it, and so does the analysis.
/// </summary>
internal sealed class Needs
{
    private const Field Old = Field.OldId, BothIds = Field.OldId | Field.NewId, Extension = Field.IdExtension;
    private const Field SgnbAndCause = Extension | Field.SgnbId | Field.Cause;

    private static readonly Needs?[] ByType = new Needs[MessageTypes.Count + 1];

    private Needs(MessageType type)
    {
        const int StandardIds = 1024;
        (Required, Field optional) = Look(type);
        var fields = new Field[StandardIds];
        for (int id = 0; id < fields.Length; id++)
        {
            fields[id] = MessageTypes.Contains(type, id) ? FieldOf(id) & (Required | optional) : Field.Foreign;
        }

        Fields = fields[..(fields.AsSpan().LastIndexOfAnyExcept(Field.Foreign) + 1)];
        HasMore = ((Required | optional) & (Field.Node | Field.Configuration | Field.Crnti)) != 0;
    }

    public Field Required { get; }

    /// <summary>By IE id: the field that it fills, if any. An id beyond the end is foreign.</summary>
    public Field[] Fields { get; }

    /// <summary>Whether it fills <see cref="Message.Configuration"/> or <see cref="Message.Failure"/>.</summary>
    public bool HasMore { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Needs Of(MessageType type) => ByType[(int)type] ??= new Needs(type);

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

    private static (Field Required, Field Optional) Look(MessageType type) => type switch
    {
        HandoverRequest =>
            (Old | Field.Cell | Field.UeContext, Extension | Field.Cause | Field.History | Field.Conditional),
        HandoverRequestAcknowledge => (BothIds, Extension | Field.Bearers | Field.Cell),
        HandoverPreparationFailure => (Old, Extension | Field.Cause | Field.Cell),
        HandoverCancel or ConditionalHandoverCancel =>
            (Old, Extension | Field.NewId | Field.Cause | Field.Candidates),
        HandoverSuccess => (BothIds | Field.Cell, Extension),
        UEContextRelease or SNStatusTransfer or EarlyStatusTransfer => (BothIds, Extension | Field.SgnbId),
        RetrieveUEContextResponse => (BothIds, Extension),
        SeNBAdditionRequestAcknowledge or SeNBReleaseRequest or SeNBReleaseRequired =>
            (Field.MenbId, Extension | Field.SenbId),
        SgNBAdditionRequest => (Field.MenbId, Extension | Field.Cell | Field.Conditional),
        SgNBAdditionRequestAcknowledge => (Field.MenbId | Field.SgnbId, Extension),
        SgNBReconfigurationComplete => (Field.MenbId | Field.SgnbId | Field.Reconfiguration, Extension),
        SgNBAdditionRequestReject or SgNBReleaseRequest or SgNBReleaseRequired => (Field.MenbId, SgnbAndCause),
        SgNBModificationRequest or SgNBModificationRequired or SgNBModificationRequestReject or SgNBModificationRefuse
            or SgNBChangeRequired or SgNBChangeRefuse or SgNBReleaseRequestReject or ResetRequest =>
                (Field.None, Field.Cause),
        ENDCPartialResetRequired => (Field.ResetUes, Field.None),
        LoadInformation => (Field.Interference, Field.None),
        ResourceStatusUpdate => (Field.Load, Field.None),
        RLFIndication => (Field.FailurePci | Field.Reestablishment, Field.Crnti),
        HandoverReport => (
            Field.ReportType | Field.SourceCell | Field.FailureCell, Field.Reestablishment | Field.Cause | Field.Crnti),
        X2SetupRequest or X2SetupResponse => (Field.Node | Field.ServedCells, Field.Configuration),
        ENDCX2SetupRequest or ENDCX2SetupResponse or X2Release => (Field.Node, Field.None),
        ENBConfigurationUpdate or ENDCConfigurationUpdate or ENDCConfigurationUpdateAcknowledge
            or CellActivationResponse
            or ENDCCellActivationResponse => (Field.None, Field.Configuration),
        X2SetupFailure or ENDCX2SetupFailure or ENBConfigurationUpdateFailure or ENDCConfigurationUpdateFailure =>
            (Field.None, Field.Cause | Field.TimeToWait),
        ErrorIndication => (Field.None, Field.Cause | Field.Diagnostics),
        _ => default,
    };
}
