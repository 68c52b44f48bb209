using System.Runtime.CompilerServices;
using static X2Stream.Decode.X2ap.MessageType;
using IeId = X2Stream.Decode.X2ap.IeId;
using MessageType = X2Stream.Decode.X2ap.MessageType;
using MessageTypes = X2Stream.Decode.X2ap.MessageTypes;

namespace X2Stream.Decode.Readers;

/// <summary>Who reads the IEs of a type of message. Each of them also gets the UE's IDs and the cause read.</summary>
internal enum ReaderKind : byte { None, IdsOnly, Handover, Endc, Report, Failure, Configuration, Management, Error }

/// <summary>
/// The reader of a type of message, and the IEs that the analysis cannot do without. A mandatory IE of criticality
/// "ignore", such as a cause, is no must: its receiver goes on without it, and so does the analysis.
/// </summary>
internal sealed class Needs
{
    /// <summary>The mark of an IE that the standard does not give the message.</summary>
    public const byte Foreign = 0x80;

    private const int Old = IeId.OldENBUEX2APID, New = IeId.NewENBUEX2APID;
    private const int Menb = IeId.MeNBUEX2APID, Sgnb = IeId.SgNBUEX2APID;

    private static readonly Needs?[] ByType = new Needs[MessageTypes.Count + 1];

    private readonly int[] _required;
    private readonly byte[] _marks;

    private Needs(MessageType type, ReaderKind reader, params int[] required)
    {
        const int StandardIds = 1024;
        Array.Sort(required);
        (Reader, _required, Required) = (reader, required, (1 << required.Length) - 1);
        var marks = new byte[StandardIds];
        for (int id = 0; id < marks.Length; id++)
        {
            marks[id] = !MessageTypes.Contains(type, id) ? Foreign
                : required.AsSpan().IndexOf(id) is >= 0 and var place ? (byte)(1 << place)
                : default;
        }

        _marks = marks[..(marks.AsSpan().LastIndexOfAnyExcept(Foreign) + 1)];
    }

    public ReaderKind Reader { get; }

    /// <summary>The marks of all required IEs together.</summary>
    public int Required { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Needs Of(MessageType type) => ByType[(int)type] ??= Make(type);

    /// <summary>A bit of its own for a required IE, <see cref="Foreign"/>, or zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int MarkOf(int id) => (uint)id < (uint)_marks.Length ? _marks[id] : Foreign;

    /// <summary>The lowest id of a required IE whose mark is not among those.</summary>
    public int FirstMissing(int marks) => _required[int.TrailingZeroCount(~marks)];

    private static Needs Make(MessageType type) => type switch
    {
        HandoverRequest => new(type, ReaderKind.Handover, Old, IeId.TargetCellID, IeId.UEContextInformation),
        HandoverRequestAcknowledge => new(type, ReaderKind.Handover, Old, New),
        HandoverPreparationFailure or HandoverCancel or ConditionalHandoverCancel =>
            new(type, ReaderKind.Handover, Old),
        HandoverSuccess => new(type, ReaderKind.Handover, Old, New, IeId.TargetCellID),
        UEContextRelease or SNStatusTransfer or EarlyStatusTransfer or RetrieveUEContextResponse =>
            new(type, ReaderKind.IdsOnly, Old, New),
        SeNBAdditionRequestAcknowledge or SeNBReleaseRequest or SeNBReleaseRequired =>
            new(type, ReaderKind.IdsOnly, Menb),

        SgNBAdditionRequest => new(type, ReaderKind.Endc, Menb),
        SgNBAdditionRequestAcknowledge => new(type, ReaderKind.IdsOnly, Menb, Sgnb),
        SgNBReconfigurationComplete => new(type, ReaderKind.Endc, Menb, Sgnb, IeId.ResponseInformationSgNBReconfComp),
        SgNBAdditionRequestReject or SgNBReleaseRequest or SgNBReleaseRequired => new(type, ReaderKind.IdsOnly, Menb),
        SgNBModificationRequest or SgNBModificationRequired or SgNBModificationRequestReject or SgNBModificationRefuse
            or SgNBChangeRequired or SgNBChangeRefuse or SgNBReleaseRequestReject or ResetRequest =>
            new(type, ReaderKind.IdsOnly),
        SecondaryRATDataUsageReport => new(type, ReaderKind.Endc, Menb, Sgnb, IeId.SecondaryRATUsageReportList),
        ENDCPartialResetRequired => new(type, ReaderKind.Endc, IeId.UEsToBeReset),

        LoadInformation => new(type, ReaderKind.Report, IeId.CellInformation),
        ResourceStatusUpdate => new(type, ReaderKind.Report, IeId.CellMeasurementResult),
        RLFIndication => new(type, ReaderKind.Failure, IeId.FailureCellPCI, IeId.ReEstablishmentCellECGI),
        RetrieveUEContextRequest => new(type, ReaderKind.Failure, IeId.NewEUTRANCellIdentifier),
        HandoverReport =>
            new(type, ReaderKind.Failure, IeId.HandoverReportType, IeId.SourceCellECGI, IeId.FailureCellECGI),

        X2SetupRequest or X2SetupResponse => new(type, ReaderKind.Configuration, IeId.GlobalENBID, IeId.ServedCells),
        ENDCX2SetupRequest => new(type, ReaderKind.Configuration, IeId.InitiatingNodeTypeEndcX2Setup),
        ENDCX2SetupResponse => new(type, ReaderKind.Configuration, IeId.RespondingNodeTypeEndcX2Setup),
        X2Release => new(type, ReaderKind.Configuration, IeId.GlobalENBID),
        ENBConfigurationUpdate or ENBConfigurationUpdateAcknowledge or ENBConfigurationUpdateFailure
            or ENDCConfigurationUpdate or ENDCConfigurationUpdateAcknowledge or ENDCConfigurationUpdateFailure
            or CellActivationResponse or ENDCCellActivationResponse or X2SetupFailure or ENDCX2SetupFailure =>
            new(type, ReaderKind.Configuration),
        MobilityChangeRequest =>
            new(type, ReaderKind.Management, IeId.ENB1CellID, IeId.ENB2CellID, IeId.ENB2ProposedMobilityParameters),
        MobilityChangeAcknowledge or MobilityChangeFailure =>
            new(type, ReaderKind.Management, IeId.ENB1CellID, IeId.ENB2CellID),
        ResourceStatusResponse or ResourceStatusFailure => new(type, ReaderKind.Management, IeId.ENB1MeasurementID),
        ENDCResourceStatusFailure => new(type, ReaderKind.Management, IeId.EUTRANNode1MeasurementID),
        ErrorIndication => new(type, ReaderKind.Error),
        _ => new(type, ReaderKind.None),
    };
}
