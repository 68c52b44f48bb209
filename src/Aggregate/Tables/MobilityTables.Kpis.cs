using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static partial class MobilityTables
{
    private const string AsInHandovers = "As in `handovers`.";

    public static Table<WindowRow<Relation, KpiFigures>> HandoverKpi { get; } = new(
        "handover_kpi", "The handovers from one cell to another that ended in a window.",
        key: "window_start source_cell target_cell", owner: "source_cell",
        ByWindow<Relation, KpiFigures>()
            .Cell("source_cell", (in r) => r.Key.Source, AsInHandovers)
            .Cell("target_cell", (in r) => r.Key.Target, AsInHandovers)
            .HandoverCounts()
            .Text("source_name", (in r) => r.Names.NameOf(r.Key.Source), SourceName)
            .Text("target_name", (in r) => r.Names.NameOf(r.Key.Target), TargetName)
            .Partial());

    public static Table<WindowRow<(NodeId Enb, Direction Direction), KpiFigures>> EnbKpi { get; } = new(
        "enb_kpi", "The handovers out of or into an eNB that ended in a window.",
        key: "window_start enb direction", owner: "enb",
        ByWindow<(NodeId Enb, Direction Direction), KpiFigures>()
            .Node("enb", (in r) => r.Key.Enb, "The source or target eNB.")
            .Label<Direction>("direction", (in r) => r.Key.Direction, "Whether the eNB is the source or the target.")
            .HandoverCounts()
            .Partial());

    public static Table<WindowRow<(CellId Cell, Direction Direction), KpiFigures>> CellKpi { get; } = new(
        "cell_kpi", "The handovers out of or into a cell that ended in a window.",
        key: "window_start cell direction", owner: "cell",
        ByWindow<(CellId Cell, Direction Direction), KpiFigures>()
            .Cell("cell", (in r) => r.Key.Cell, "The source or target cell; null for sources that are unknown.")
            .Label<Direction>("direction", (in r) => r.Key.Direction, "Whether the cell is the source or the target.")
            .HandoverCounts()
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key.Cell), CellName)
            .Partial());

    public static Table<WindowRow<FailureKey, int>> HandoverCauses { get; } = new(
        "handover_causes", "The failed handovers of a window and relation that share an outcome and a cause.",
        key: "window_start source_cell target_cell source_enb conditional outcome cause", owner: "source_enb",
        ByWindow<FailureKey, int>()
            .Cell("source_cell", (in r) => r.Key.Relation.Source, AsInHandovers)
            .Cell("target_cell", (in r) => r.Key.Relation.Target, AsInHandovers)
            .Node("source_enb", (in r) => r.Key.SourceEnb, AsInHandovers)
            .Boolean("conditional", (in r) => r.Key.Conditional, AsInHandovers)
            .Label<Outcome>("outcome", (in r) => r.Key.Outcome, "Never `completed`, `unused` or `unknown`.")
            .Cause("cause", (in r) => r.Key.Cause, "The `failure_cause`; null for timeouts and aborts.")
            .Int32("count", (in r) => r.Sums, "The attempts.")
            .Partial());

    public static Table<WindowRow<QciKey, BearerCounts>> QciKpi { get; } = new(
        "qci_kpi", "The bearers of one QCI in a cell's outgoing `attempts` of a window. QCI 1 is VoLTE.",
        key: "window_start source_cell source_enb qci", owner: "source_enb",
        ByWindow<QciKey, BearerCounts>()
            .Cell("source_cell", (in r) => r.Key.Source, AsInHandovers)
            .Node("source_enb", (in r) => r.Key.SourceEnb, AsInHandovers)
            .Int32("qci", (in r) => (int)r.Key.Qci, "The QoS class.")
            .Int32("requested", (in r) => r.Sums.Requested, "The E-RABs requested.")
            .Int32("admitted", (in r) => r.Sums.Admitted, "Those that the target admitted.")
            .Int32("completed", (in r) => r.Sums.Completed, "Those admitted in a handover that completed.")
            .Ratio("preparation_rate", "admitted", "requested", "`admitted` / `requested`.")
            .Ratio("success_rate", "completed", "requested", "`completed` / `requested`.")
            .Partial());

    private static Columns<WindowRow<TKey, KpiFigures>> HandoverCounts<TKey>(
        this Columns<WindowRow<TKey, KpiFigures>> columns) => columns
            .Kpi()
            .Int32("ping_pongs", (in r) => r.Sums.Counts.PingPongs, "Of `completed`, those that are a `ping_pong`.")
            .Int32("partially_admitted", (in r) => r.Sums.Counts.PartiallyAdmitted,
                "Of `prepared`, those that left out a bearer.")
            .Int32("daps", (in r) => r.Sums.Counts.Daps, "Of `attempts`, those that asked for DAPS.");
}
