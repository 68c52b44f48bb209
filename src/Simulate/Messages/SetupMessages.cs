using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Radio;

namespace X2Stream.Simulate.Messages;

/// <summary>The messages that set up or reset a link and start its measurements (9.1.2, 9.1.4.31, 9.1.4.32).</summary>
internal sealed class SetupMessages(TimeSpan reportPeriod)
{
    /// <summary>Measurement IDs count for each link, and each link has one measurement in each direction.</summary>
    public const int MeasurementId = 1;

    private const int GnbIdBits = 24, NciBits = 36;

    // PRB usage, transport load, hardware load and composite available capacity.
    private const uint Measurements = 0xF000_0000;

    public static GUGroupIDValue GuGroup { get; } = new() { PLMNIdentity = Enb.Plmn, MMEGroupID = 0x8001 };

    public static byte[] ResetRequest { get; } =
        X2apMessage.Encode(MessageType.ResetRequest, ResetRequestIEs.Cause(new() { Misc = CauseMisc.OmIntervention }));

    public static byte[] Failure { get; } = X2apMessage.Encode(
        MessageType.X2SetupFailure, X2SetupFailureIEs.Cause(new() { Misc = CauseMisc.OmIntervention }));

    public static byte[] ResetResponse { get; } = X2apMessage.Encode(MessageType.ResetResponse);

    public static byte[] StatusResponse { get; } = X2apMessage.Encode(
        MessageType.ResourceStatusResponse,
        ResourceStatusResponseIEs.ENB1MeasurementID(MeasurementId),
        ResourceStatusResponseIEs.ENB2MeasurementID(MeasurementId));

    public static byte[] Request(Enb enb) => Setup(MessageType.X2SetupRequest, enb);

    public static byte[] Response(Enb enb) => Setup(MessageType.X2SetupResponse, enb);

    public static byte[] EndcRequest(Enb enb) => X2apMessage.Encode(
        MessageType.ENDCX2SetupRequest,
        ENDCX2SetupRequestIEs.InitiatingNodeTypeEndcX2Setup(new()
        {
            InitENB =
            [
                ENBENDCX2SetupReqIEs.GlobalENBID(GlobalId(enb)),
                ENBENDCX2SetupReqIEs.ServedEUTRAcellsENDCX2ManagementList([.. enb.Cells.Select(cell =>
                    new ServedEUTRAcellsENDCX2ManagementListItemValue { ServedEUTRACellInfo = Describe(cell) })]),
            ],
        }));

    /// <summary>The answer of the site's en-gNB, which has an NR cell over each sector.</summary>
    public static byte[] EndcResponse(Enb enb) => X2apMessage.Encode(
        MessageType.ENDCX2SetupResponse,
        ENDCX2SetupResponseIEs.RespondingNodeTypeEndcX2Setup(new()
        {
            RespondEnGNB =
            [
                EnGNBENDCX2SetupReqAckIEs.GlobalenGNBID(new()
                {
                    PLMNIdentity = Enb.Plmn,
                    GNBID = new() { GNBIDField = BitString.FromNumber(GnbId(enb), GnbIdBits) },
                }),
                EnGNBENDCX2SetupReqAckIEs.ServedNRcellsENDCX2ManagementList([.. enb.Cells.Select(cell =>
                    new ServedNRcellsENDCX2ManagementListItemValue { ServedNRCellInfo = DescribeNr(cell) })]),
            ],
        }));

    public byte[] StatusRequest(Enb reporter) => X2apMessage.Encode(
        MessageType.ResourceStatusRequest,
        ResourceStatusRequestIEs.ENB1MeasurementID(MeasurementId),
        ResourceStatusRequestIEs.RegistrationRequest(RegistrationRequest.Start),
        ResourceStatusRequestIEs.ReportCharacteristics(Measurements),
        ResourceStatusRequestIEs.CellToReport(Array.ConvertAll(
            reporter.Cells, cell => CellToReportItemIEs.CellToReportItem(new() { CellID = cell.Ecgi }))),
        ResourceStatusRequestIEs.ReportingPeriodicity(reportPeriod.Seconds switch
        {
            1 => ReportingPeriodicity.OneThousandMs,
            2 => ReportingPeriodicity.TwoThousandMs,
            5 => ReportingPeriodicity.FiveThousandMs,
            _ => ReportingPeriodicity.TenThousandMs,
        }));

    // The request and the response have the same IEs with the same criticalities.
    private static byte[] Setup(MessageType type, Enb enb) => X2apMessage.Encode(
        type,
        X2SetupRequestIEs.GlobalENBID(GlobalId(enb)),
        enb.ServedCells ??= X2SetupRequestIEs.ServedCells(Array.ConvertAll(enb.Cells, cell => new ServedCellsItemValue
        {
            ServedCellInfo = Describe(cell),
            NeighbourInfo = [.. cell.Neighbours.Select(other =>
                new NeighbourInformationItemValue { ECGI = other.Ecgi, PCI = other.Pci, EARFCN = Cell.Earfcn })],
        })),
        X2SetupRequestIEs.GUGroupIDList([GuGroup]));

    private static uint GnbId(Enb enb) => 500_000 + enb.Number;

    private static GlobalENBIDValue GlobalId(Enb enb) =>
        new() { PLMNIdentity = Enb.Plmn, ENBID = new() { MacroENBID = enb.Number } };

    private static ServedCellInformationValue Describe(Cell cell) => new()
    {
        PCI = cell.Pci,
        CellId = cell.Ecgi,
        TAC = cell.Enb.Tac,
        BroadcastPLMNs = [Enb.Plmn],
        EUTRAModeInfo = new()
        {
            FDD = new()
            {
                ULEARFCN = Cell.UplinkEarfcn,
                DLEARFCN = Cell.Earfcn,
                ULTransmissionBandwidth = TransmissionBandwidth.Bw100,
                DLTransmissionBandwidth = TransmissionBandwidth.Bw100,
            },
        },
    };

    // 100 MHz in band n78.
    private static ServedNRCellInformationValue DescribeNr(Cell cell) => new()
    {
        NrpCI = cell.NrPci,
        NrCellID = new()
        {
            PLMNIdentity = Enb.Plmn,
            NRcellIdentifier = ((ulong)GnbId(cell.Enb) << (NciBits - GnbIdBits)) + (uint)cell.Sector + 1,
        },
        BroadcastPLMNs = [Enb.Plmn],
        NrModeInfo = new()
        {
            Tdd = new()
            {
                NRFreqInfo = new()
                {
                    NRARFCN = RrcContainers.NrArfcn,
                    FreqBandListNr = [new() { FreqBandIndicatorNr = 78, SupportedSULBandList = [] }],
                },
                NRTxBW = new() { NRSCS = NRSCS.Scs30, NRNRB = NRNRB.Nrb273 },
            },
        },
        MeasurementTimingConfiguration = RrcContainers.MeasurementTiming,
    };
}
