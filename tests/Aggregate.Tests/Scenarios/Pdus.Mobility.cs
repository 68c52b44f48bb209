namespace X2Stream.Aggregate.Tests;

/// <summary>Messages with the IEs that the analysis reads. A UE ID from 4096 up goes with its extension.</summary>
internal static partial class Pdus
{
    public static readonly Ie VendorIe = new(60000, Criticality.Ignore, [1, 2, 3]);

    /// <summary>Leaves out each IE that is <c>default</c>.</summary>
    public static byte[] Pdu(MessageType type, params Ie[] ies) =>
        X2apMessage.Encode(type, Array.FindAll(ies, ie => ie.Value is not null));

    public static Ie Because(CauseRadioNetwork cause) => HandoverRequestIEs.Cause(new() { RadioNetwork = cause });

    /// <summary>The IEs of a request in the standard's order, with no fault that <c>--strict</c> would find.</summary>
    public static Ie[] RequestIes(
        int old, Cell target, LastVisitedCellItemValue[] history, UEContextInformationValue ue = null) =>
    [
        HandoverRequestIEs.OldENBUEX2APID(old % 4096),
        Because(HandoverDesirableForRadioReasons),
        HandoverRequestIEs.TargetCellID(target.Ecgi),
        HandoverRequestIEs.GUMMEIID(new() { GUGroupID = Group(1), MMECode = 1 }),
        HandoverRequestIEs.UEContextInformation(ue ?? Ue(1000 + old)),
        history is null ? default : HandoverRequestIEs.UEHistoryInformation(history),
        OldExtension(old),
    ];

    public static byte[] Request(
        int old = 5, Cell source = null, Cell target = null, UEContextInformationValue ue = null, Ie extra = default) =>
        Pdu(MessageType.HandoverRequest, [.. RequestIes(old, target ?? B1, [Stay(source ?? A1, 40)], ue), extra]);

    public static byte[] RequestAfter(params LastVisitedCellItemValue[] history) =>
        Pdu(MessageType.HandoverRequest, RequestIes(5, B1, history));

    public static byte[] Candidate(Cell target, CHOtrigger trigger = CHOtrigger.ChoInitiation) =>
        Request(target: target, extra: HandoverRequestIEs.CHOinformationREQ(new() { ChoTrigger = trigger }));

    public static LastVisitedCellItemValue Stay(Cell cell, int seconds, int? tenths = null) => new()
    {
        EUTRANCell = new()
        {
            GlobalCellID = cell.Ecgi,
            CellType = new() { CellSize = default },
            TimeUEStayedInCell = seconds,
            IEExtensions = tenths is { } exact
                ? [LastVisitedEUTRANCellInformationExtIEs.TimeUEStayedInCellEnhancedGranularity(exact)]
                : null,
        },
    };

    /// <summary>A UE with a bearer for each QCI, from E-RAB 5 up.</summary>
    public static UEContextInformationValue Ue(
        long s1apId, int[] qcis = null, bool daps = false, uint algorithms = 0xC000) => new()
        {
            MMEUES1APID = s1apId,
            UESecurityCapabilities = new()
            {
                EncryptionAlgorithms = BitString.FromNumber(algorithms, 16),
                IntegrityProtectionAlgorithms = BitString.FromNumber(0x4000, 16),
            },
            ASSecurityInformation = new() { KeyENodeBStar = new(new byte[32]), NextHopChainingCount = 0 },
            UEaggregateMaximumBitRate =
                new() { UEaggregateMaximumBitRateDownlink = 1, UEaggregateMaximumBitRateUplink = 1 },
            ERABsToBeSetupList = [.. (qcis ?? [9]).Select((qci, i) => Bearer(5 + i, qci, daps))],
            RRCContext = [0x80, 1, 2],
        };

    public static byte[] Acknowledge(int old = 5, int @new = 6, Cell candidate = null, Ie[] bearers = null) => Pdu(
        MessageType.HandoverRequestAcknowledge,
        [
            .. Ids(old, @new),
            .. bearers ?? [Admitted(null, 5)],
            candidate is null
                ? default
                : HandoverRequestAcknowledgeIEs.CHOinformationACK(new() { RequestedTargetCellID = candidate.Ecgi }),
        ]);

    public static Ie Admitted(DAPSResponseInfoDAPSResponseIndicator? daps, params int[] bearers)
    {
        Ie[] extensions = daps is { } answer
            ? [ERABsAdmittedItemExtIEs.DAPSResponseInfo(new() { DAPSResponseIndicator = answer })]
            : null;
        return HandoverRequestAcknowledgeIEs.ERABsAdmittedList(Array.ConvertAll(
            bearers, id => ERABsAdmittedItemIEs.ERABsAdmittedItem(new() { ERABID = id, IEExtensions = extensions })));
    }

    public static Ie NotAdmitted(int bearer, CauseRadioNetwork cause) =>
        HandoverRequestAcknowledgeIEs.ERABsNotAdmittedList(
            [ERABItemIEs.ERABItem(new() { ERABID = bearer, Cause = new() { RadioNetwork = cause } })]);

    public static byte[] Refusal(int old = 5, CauseRadioNetwork cause = CellNotAvailable, Cell candidate = null) => Pdu(
        MessageType.HandoverPreparationFailure,
        [
            .. Ids(old, null),
            Because(cause),
            candidate is null ? default : HandoverPreparationFailureIEs.RequestedTargetCellID(candidate.Ecgi),
        ]);

    public static byte[] Cancel(int old, int? @new, CauseRadioNetwork cause, params Cell[] candidates) =>
        Pdu(MessageType.HandoverCancel, [.. Ids(old, @new), Because(cause), Candidates(candidates)]);

    public static byte[] Withdrawal(params Cell[] candidates) =>
        Pdu(
            MessageType.ConditionalHandoverCancel,
            [.. Ids(5, 6), Because(ChoCpcResourcesTobechanged), Candidates(candidates)]);

    public static byte[] Success(Cell cell, int @new = 6) =>
        Pdu(MessageType.HandoverSuccess, [.. Ids(5, @new), HandoverSuccessIEs.TargetCellID(cell.Ecgi)]);

    public static byte[] ContextRelease(int old = 5, int @new = 6, long? sgnb = null) =>
        Pdu(MessageType.UEContextRelease, [.. Ids(old, @new), SgnbId(sgnb)]);

    public static Ie[] Ids(int old, int? @new) =>
    [
        UEContextReleaseIEs.OldENBUEX2APID(old % 4096),
        @new is null ? default : UEContextReleaseIEs.NewENBUEX2APID(@new.Value % 4096),
        OldExtension(old),
        @new >= 4096 ? UEContextReleaseIEs.NewENBUEX2APIDExtension(@new.Value / 4096) : default,
    ];

    public static byte[] Rlf(int pci, Cell reestablishment, Ie extra = default, uint crnti = 70) => Pdu(
        MessageType.RLFIndication, RLFIndicationIEs.FailureCellPCI(pci),
        RLFIndicationIEs.ReEstablishmentCellECGI(reestablishment.Ecgi), RLFIndicationIEs.FailureCellCRNTI(crnti),
        extra);

    /// <summary>Without a PCI, the UE resumes a suspended connection.</summary>
    public static byte[] Retrieval(int? pci, Cell cell) => Pdu(
        MessageType.RetrieveUEContextRequest, RetrieveUEContextRequestIEs.NewENBUEX2APID(6),
        RetrieveUEContextRequestIEs.NewEUTRANCellIdentifier(cell.Eci),
        pci is null ? default : RetrieveUEContextRequestIEs.FailureCellCRNTI(70),
        pci is null ? default : RetrieveUEContextRequestIEs.FailureCellPCI(pci.Value));

    public static byte[] Report(HandoverReportType type, Cell source, Cell failure, Cell reestablishment = null) => Pdu(
        MessageType.HandoverReport, HandoverReportIEs.HandoverReportType(type), Because(TimeCriticalHandover),
        HandoverReportIEs.SourceCellECGI(source.Ecgi), HandoverReportIEs.FailureCellECGI(failure.Ecgi),
        reestablishment is null ? default : HandoverReportIEs.ReEstablishmentCellECGI(reestablishment.Ecgi));

    /// <summary>An EN-DC message about one UE.</summary>
    public static byte[] Sgnb(MessageType type, int menb, long? sgnb, params Ie[] rest) => Pdu(
        type,
        [
            SgNBAdditionRequestIEs.MeNBUEX2APID(menb % 4096),
            SgnbId(sgnb),
            .. rest,
            menb >= 4096 ? SgNBAdditionRequestIEs.MeNBUEX2APIDExtension(menb / 4096) : default,
        ]);

    public static byte[] Addition(int menb = 5, Ie extra = default) =>
        Sgnb(MessageType.SgNBAdditionRequest, menb, null, SgNBAdditionRequestIEs.MeNBCellID(A1.Ecgi), extra);

    public static byte[] Reconfigured(int menb = 5, long sgnb = 70000, CauseRadioNetwork? refusal = null) => Sgnb(
        MessageType.SgNBReconfigurationComplete, menb, sgnb,
        SgNBReconfigurationCompleteIEs.ResponseInformationSgNBReconfComp(refusal is { } cause
            ? new() { RejectByMeNBSgNBReconfComp = new() { Cause = new() { RadioNetwork = cause } } }
            : new() { SuccessSgNBReconfComp = new() }));

    private static Ie SgnbId(long? id) => id is null ? default : UEContextReleaseIEs.SgNBUEX2APID(id.Value);

    private static Ie OldExtension(int old) =>
        old >= 4096 ? HandoverRequestIEs.OldENBUEX2APIDExtension(old / 4096) : default;

    private static Ie Candidates(Cell[] cells) => cells.Length == 0
        ? default
        : HandoverCancelIEs.CandidateCellsToBeCancelledList([.. cells.Select(cell => cell.Ecgi)]);

    private static Ie Bearer(int id, int qci, bool daps) => ERABsToBeSetupItemIEs.ERABsToBeSetupItem(new()
    {
        ERABID = id,
        ERABLevelQoSParameters = new()
        {
            QCI = qci,
            AllocationAndRetentionPriority =
                new() { PriorityLevel = 1, PreEmptionCapability = default, PreEmptionVulnerability = default },
        },
        ULGTPtunnelEndpoint = new() { TransportLayerAddress = BitString.FromNumber(1, 32), GTPTEID = 1 },
        IEExtensions = daps ? [ERABsToBeSetupItemExtIEs.DAPSRequestInfo(new() { DAPSIndicator = default })] : null,
    });
}
