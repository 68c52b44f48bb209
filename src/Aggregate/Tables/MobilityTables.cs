using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static class MobilityTables
{
    private static readonly Column[] HandoverCounts =
    [
        .. Kpi(),
        Column.Int32("ping_pongs", "Of `completed`, those that are a `ping_pong`."),
        Column.Int32("partially_admitted", "Of `prepared`, those that left out a bearer."),
        Column.Int32("daps", "Of `attempts`, those that asked for DAPS."),
    ];

    public static Table Handovers { get; } = new(
        "handovers", "One HANDOVER REQUEST and how it ended.",
        key: "end_time start_time source_enb target_cell old_ue_id", owner: "source_enb",
        [
            Column.Time("start_time", "The time of the request."),
            Column.Time("end_time", "The time of the message or deadline that ended the attempt."),
            Column.Cell(
                "source_cell", "The first entry of UE History Information; null where it cannot be the source."),
            Column.Cell("target_cell", "The requested cell."),
            Column.Node("source_enb", "The eNB that sent the request."),
            Column.Node("target_enb", "The target cell's eNB."),
            Column.Label<Outcome>("outcome", "How the attempt ended."),
            Column.Cause("failure_cause", "The cause of a `rejected` or `cancelled` attempt."),
            Column.Int64("prepare_us", "From request to acknowledge; null if never acknowledged."),
            Column.Int64("execute_us", "From acknowledge to completion; null unless `completed`."),
            Column.Boolean(
                "ping_pong", "It completed, back to the cell before, after a stay of at most `--ping-pong`."),
            Column.Boolean("conditional", "The request carried CHO information."),
            Column.Cause("request_cause", "Why the source asked."),
            Column.Int64("old_ue_id", "The Old eNB UE X2AP ID, plus 4096 times its extension."),
            Column.Int64("new_ue_id", "The New eNB UE X2AP ID, likewise; null if never acknowledged."),
            Column.Int64("mme_ue_s1ap_id", "The MME UE S1AP ID."),
            Column.Int32("bearers_requested", "The E-RABs in the request."),
            Column.Int32("bearers_admitted", "The E-RABs admitted; null if never acknowledged."),
            Column.List("qcis_requested", "The QCI of each requested E-RAB, by E-RAB ID."),
            Column.List("qcis_refused", "The QCI of each that the acknowledge did not admit."),
            Column.Cause("bearer_refusal_cause", "The cause for the first E-RAB not admitted."),
            Column.Label<Daps>(
                "daps", "Null without a DAPS request; `accepted` if the target accepted it for any E-RAB."),
            Column.Boolean("status_transfer", "An SN STATUS TRANSFER or EARLY STATUS TRANSFER was seen."),
            Column.Code(
                "encryption_algorithms", Algorithms.FormatEncryption, "What the UE supports, as `EEA0 EEA1 EEA2`."),
            Column.Code(
                "integrity_algorithms", Algorithms.FormatIntegrity, "What the UE supports, as `EIA0 EIA1 EIA2`."),
            Column.Boolean(
                "probe_loss", "While it was open, a SACK showed that the probe missed DATA from the target."),
            .. RelationNames,
        ]);

    public static Table HandoverKpi { get; } = new(
        "handover_kpi", "The handovers from one cell to another that ended in a window.",
        key: "window_start source_cell target_cell", owner: "source_cell",
        [
            WindowStart,
            Column.Cell("source_cell", "As in `handovers`."),
            Column.Cell("target_cell", "As in `handovers`."),
            .. HandoverCounts,
            .. RelationNames,
            Partial,
        ]);

    public static Table EnbKpi { get; } = new(
        "enb_kpi", "The handovers out of or into an eNB that ended in a window.",
        key: "window_start enb direction", owner: "enb",
        [
            WindowStart,
            Column.Node("enb", "The source or target eNB."),
            Column.Label<Direction>("direction", "Whether the eNB is the source or the target."),
            .. HandoverCounts,
            Partial,
        ]);

    public static Table HandoverCauses { get; } = new(
        "handover_causes", "The failed handovers of a window and relation that share an outcome and a cause.",
        key: "window_start source_cell target_cell source_enb conditional outcome cause", owner: "source_enb",
        [
            WindowStart,
            Column.Cell("source_cell", "As in `handovers`."),
            Column.Cell("target_cell", "As in `handovers`."),
            Column.Node("source_enb", "As in `handovers`."),
            Column.Boolean("conditional", "As in `handovers`."),
            Column.Label<Outcome>("outcome", "Never `completed`, `unused` or `unknown`."),
            Column.Cause("cause", "The `failure_cause`; null for timeouts and aborts."),
            Column.Int32("count", "The attempts."),
            Partial,
        ]);

    public static Table QciKpi { get; } = new(
        "qci_kpi", "The bearers of one QCI in a cell's outgoing `attempts` of a window. QCI 1 is VoLTE.",
        key: "window_start source_cell source_enb qci", owner: "source_enb",
        [
            WindowStart,
            Column.Cell("source_cell", "As in `handovers`."),
            Column.Node("source_enb", "As in `handovers`."),
            Column.Int32("qci", "The QoS class."),
            Column.Int32("requested", "The E-RABs requested."),
            Column.Int32("admitted", "Those that the target admitted."),
            Column.Int32("completed", "Those admitted in a handover that completed."),
            Column.Real("preparation_rate", "`admitted` / `requested`."),
            Column.Real("success_rate", "`completed` / `requested`."),
            Partial,
        ]);

    public static Table MobilityFailures { get; } = new(
        "mobility_failures", "One RLF INDICATION or HANDOVER REPORT.",
        key: "time kind source_cell failure_cell reestablishment_cell failure_pci c_rnti", owner: "enb",
        [
            Column.Time("time", "The time of the message."),
            Column.Label<MobilityFailureKind>(
                "kind", "`rlf`, or the type of the report; `other` is one of a later release."),
            Column.Cell("source_cell", "Where the handover began; null for `rlf`."),
            Column.Cell("failure_cell", "For `rlf`, the receiver's one known cell with that PCI, or null."),
            Column.Cell("reestablishment_cell", "Where the UE came back."),
            Column.Int32("failure_pci", "The PCI of the cell where the link failed, for `rlf`."),
            Column.Int32("c_rnti", "The UE's C-RNTI in the failure cell for `rlf`, else in the source cell."),
            Column.Cause("handover_cause", "Why the reported handover was made."),
            Column.Node("enb", "The source cell's eNB, or for `rlf` the receiver where it is known."),
        ]);
}
