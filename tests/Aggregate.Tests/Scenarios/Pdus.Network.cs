namespace X2Stream.Aggregate.Tests;

internal static partial class Pdus
{
    public static byte[] Reset => Pdu(MessageType.ResetRequest, Because(Unspecified));

    public static byte[] SetupRequest(Node node, ServedCellsItemValue[] cells = null, Ie extra = default) =>
        Setup(MessageType.X2SetupRequest, node, cells, extra);

    public static byte[] SetupResponse(Node node, ServedCellsItemValue[] cells = null) =>
        Setup(MessageType.X2SetupResponse, node, cells, default);

    public static byte[] RefusalToWait(MessageType type, TimeToWait wait) =>
        Pdu(type, Because(Unspecified), X2SetupFailureIEs.TimeToWait(wait));

    public static GUGroupIDValue Group(uint id) => new() { PLMNIdentity = TestPlmn, MMEGroupID = id };

    public static ServedCellsItemValue Served(Cell cell, params Cell[] neighbours) =>
        new() { ServedCellInfo = Describe(cell), NeighbourInfo = Listed(neighbours) };

    /// <summary>An FDD cell of 100 PRBs downlink and 50 uplink, unless another mode is given.</summary>
    public static ServedCellInformationValue Describe(Cell cell, EUTRAModeInfoValue mode = null) => new()
    {
        PCI = cell.Pci,
        CellId = cell.Ecgi,
        TAC = 7,
        BroadcastPLMNs = [TestPlmn, 0x134001],
        EUTRAModeInfo = mode ?? new()
        {
            FDD = new()
            {
                DLEARFCN = Math.Min(cell.Earfcn, ushort.MaxValue),
                ULEARFCN = 19300,
                DLTransmissionBandwidth = TransmissionBandwidth.Bw100,
                ULTransmissionBandwidth = TransmissionBandwidth.Bw50,
                IEExtensions = cell.Earfcn > ushort.MaxValue ? [FDDInfoExtIEs.DLEARFCNExtension(cell.Earfcn)] : null,
            },
        },
    };

    public static Ie Added(params ServedCellsItemValue[] cells) => ENBConfigurationUpdateIEs.ServedCellsToAdd(cells);

    public static Ie Deleted(Cell cell) => ENBConfigurationUpdateIEs.ServedCellsToDelete([cell.Ecgi]);

    public static Ie Modified(Cell old, Cell now, bool off = false, Cell[] neighbours = null) =>
        ENBConfigurationUpdateIEs.ServedCellsToModify(
        [
            new()
            {
                OldEcgi = old.Ecgi,
                ServedCellInfo = Describe(now),
                NeighbourInfo = Listed(neighbours ?? []),
                IEExtensions = off ? [ServedCellsToModifyItemExtIEs.DeactivationIndication(default)] : null,
            },
        ]);

    /// <summary>An X2AP MESSAGE TRANSFER; without a target it is a registration.</summary>
    public static byte[] Wrapped(Node source, Node target, byte[] content, Ie[] header = null) => Pdu(
        MessageType.X2APMessageTransfer,
        X2APMessageTransferIEs.RNLHeader(
            new() { SourceGlobalENBID = source.EnbId, TargetGlobalENBID = target?.EnbId, IEExtensions = header }),
        content is null ? default : X2APMessageTransferIEs.X2APMessage(content));

    public static byte[] Interference(params CellInformationItemValue[] cells) => Pdu(
        MessageType.LoadInformation,
        LoadInformationIEs.CellInformation([.. cells.Select(CellInformationItemIEs.CellInformationItem)]));

    /// <summary>A letter for each PRB: high, medium or low.</summary>
    public static byte[] Overload(Cell cell, string levels) =>
        Interference(
            new CellInformationItemValue { CellID = cell.Ecgi, UlInterferenceOverloadIndication = Levels(levels) });

    public static byte[] Hii(Cell cell, Cell target, string bits) => Interference(new CellInformationItemValue
    {
        CellID = cell.Ecgi,
        UlHighInterferenceIndicationInfo =
            [new() { TargetCellID = target.Ecgi, UlInterferenceindication = Bits(bits) }],
    });

    public static byte[] Rntp(Cell cell, string bits, string enhanced = null) => Interference([new()
    {
        CellID = cell.Ecgi,
        RelativeNarrowbandTxPower = new()
        {
            RNTPPerPRB = Bits(bits),
            RNTPThreshold = RNTPThreshold.MinusFour,
            NumberOfCellSpecificAntennaPorts = default,
            PB = 0,
            PDCCHInterferenceImpact = 0,
            IEExtensions = enhanced is null ? null :
            [
                RelativeNarrowbandTxPowerExtIEs.EnhancedRNTP(
                    new() { EnhancedRNTPBitmap = Bits(enhanced), RNTPHighPowerThreshold = RNTPThreshold.Two }),
            ],
        },
    }]);

    public static byte[] Loads(params CellMeasurementResultItemValue[] cells) => Pdu(
        MessageType.ResourceStatusUpdate,
        ResourceStatusUpdateIEs.CellMeasurementResult(
            [.. cells.Select(CellMeasurementResultItemIEs.CellMeasurementResultItem)]));

    public static ULInterferenceOverloadIndicationItem[] Levels(string levels) =>
        [.. levels.Select(level => (ULInterferenceOverloadIndicationItem)"hml?".IndexOf(level))];

    public static BitString Bits(string bits) =>
        BitString.FromFlags([.. bits.Where(bit => bit != ' ').Select(bit => bit == '1')]);

    private static NeighbourInformationItemValue[] Listed(Cell[] neighbours) => neighbours.Length == 0 ? null :
        [.. neighbours.Select(
            cell => new NeighbourInformationItemValue { ECGI = cell.Ecgi, PCI = cell.Pci, EARFCN = cell.Earfcn })];

    private static byte[] Setup(MessageType type, Node node, ServedCellsItemValue[] cells, Ie extra) => Pdu(
        type, X2SetupRequestIEs.GlobalENBID(node.EnbId),
        X2SetupRequestIEs.ServedCells(cells ?? [.. node.Cells.Select(cell => Served(cell))]), extra);
}
