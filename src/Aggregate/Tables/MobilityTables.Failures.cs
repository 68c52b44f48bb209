using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

internal readonly record struct FailureRow(long Time, FailureInfo Failure, CellId FailureCell, NodeId Enb);

internal static partial class MobilityTables
{
    public static Table<FailureRow> MobilityFailures { get; } = new(
        "mobility_failures",
        "One RLF INDICATION, HANDOVER REPORT, or RETRIEVE UE CONTEXT REQUEST for a re-establishment.",
        key: "time kind source_cell failure_cell reestablishment_cell failure_pci c_rnti", owner: "enb",
        new Columns<FailureRow>()
            .Time("time", (in r) => r.Time, "The time of the message.")
            .Label<MobilityFailureKind>("kind", (in r) => r.Failure.Kind,
                "`rlf`, `context_retrieval`, or the type of the report; `other` is one of a later release.")
            .Cell("source_cell", (in r) => r.Failure.Source, "Where the handover began; null for `rlf`.")
            .Cell("failure_cell", (in r) => r.FailureCell,
                "For `rlf` and `context_retrieval`, the cell that the UE's report names, or the receiver's known cell "
                + "with that PCI; of several, the one on the carrier where the UE came back; else null.")
            .Cell("reestablishment_cell", (in r) => r.Failure.Reestablishment, "Where the UE came back.")
            .Optional("failure_pci", (in r) => r.Failure.Pci, "The PCI of the cell where the link failed, for `rlf`.")
            .Optional("c_rnti", (in r) => r.Failure.Crnti,
                "The UE's C-RNTI in the failure cell for `rlf`, else in the source cell.")
            .Cause("handover_cause", (in r) => r.Failure.Cause, "Why the reported handover was made.")
            .Node("enb", (in r) => r.Enb, "The source cell's eNB, or for `rlf` the receiver where it is known.")
            .Label<ReestablishmentCause>("reestablishment_cause",
                (in r) => r.Failure.ReestablishmentCause is > 0 and var cause ? cause : null,
                "Why the UE asked to re-establish, as an `rlf` tells it.")
            .Radio());

    public static Table<WindowRow<Relation, FailureCounts>> MobilityKpi { get; } = new(
        "mobility_kpi",
        "The mobility failures of a relation, each once, in the window of its first message. Rows come 2 s after "
        + "their window has ended.",
        key: "window_start source_cell target_cell", owner: "source_cell",
        SharedColumns.ByWindow<Relation, FailureCounts>()
            .Cell("source_cell", (in r) => r.Key.Source, "The cell that handed over, or should have.")
            .Cell("target_cell", (in r) => r.Key.Target, "The cell that it handed over to, or should have.")
            .Int32("too_late", (in r) => r.Sums.TooLate, "UEs that lost the source and came back at the target.")
            .Int32("too_early", (in r) => r.Sums.TooEarly, "UEs that lost the target and came back at the source.")
            .Int32("wrong_cell", (in r) => r.Sums.WrongCell, "UEs that lost the target and came back at a third cell.")
            .Text("source_name", (in r) => r.Names.NameOf(r.Key.Source), SharedColumns.SourceName)
            .Text("target_name", (in r) => r.Names.NameOf(r.Key.Target), SharedColumns.TargetName)
            .Partial());
}
