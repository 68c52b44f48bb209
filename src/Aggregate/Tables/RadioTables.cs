using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static class RadioTables
{
    private static readonly Column Cell = Column.Cell("cell", "The reporting cell.");

    private static readonly Column ObservedMs = Column.Int32("observed_ms", "How long a report held in the window.");

    private static readonly Column Threshold =
        Column.Int32("rntp_threshold_db", "The threshold of the last RNTP report; null for minus infinity.");

    public static Table Interference { get; } = new(
        "interference",
            "One indicator of a cell in a window, weighed by time. No row means no report, not no interference.",
        key: "window_start cell indicator target_cell", owner: "cell",
        [
            WindowStart,
            Cell,
            Column.Label<Indicator>("indicator", "What is flagged."),
            Column.Cell("target_cell", "The cell that an `ul_hii` is addressed to."),
            ObservedMs,
            Column.List("flagged_ms", "For each PRB from 0, how long it was flagged."),
            Threshold,
            CellName,
            Partial,
        ]);

    public static Table ExtendedInterference { get; } = new(
        "extended_interference", "The same for the indicators that concern only some subframes.",
        key: "window_start cell indicator", owner: "cell",
        [
            WindowStart,
            Cell,
            Column.Label<ExtendedIndicator>("indicator", "Extended UL Interference Overload Info, or Enhanced RNTP."),
            ObservedMs,
            Column.List("flagged_ms", "For each PRB from 0, how long it was flagged in any subframe of the pattern."),
            Threshold,
            Column.Int32(
                "high_power_threshold_db", "The last Enhanced RNTP's high power threshold; null for minus infinity."),
            Column.Text("subframes", "The Associated Subframes of the last overload report, as five bits."),
            CellName,
            Partial,
        ]);

    public static Table AbsPatterns { get; } = new(
        "abs_patterns", "A change in the almost blank subframes that a cell offers over one link.",
        key: "time cell link", owner: "cell",
        [
            Column.Time("time", "The time of the LOAD INFORMATION."),
            Cell,
            Link,
            Column.Label<AbsMode>("mode", "The kind of pattern; `inactive` withdraws it."),
            Column.Text("pattern", "A bit for each subframe; 1 is almost blank."),
            Column.Real("blank_share", "The share of ones in the pattern."),
            Column.Text("measurement_subset", "The subframes recommended for measurements."),
        ]);

    public static Table CellLoad { get; } = new(
        "cell_load", "Every RESOURCE STATUS UPDATE item for a cell in a window. A figure that none reported is null.",
        key: "window_start cell", owner: "cell",
        [
            WindowStart,
            Cell,
            Column.Int32("reports", "The items, each neighbour's copy included."),
            .. MeanAndMax("prb", "total PRB usage, in percent"),
            .. MeanAndMax("hardware_load", "hardware load, from 0 (low) to 3 (overload)"),
            .. MeanAndMax("transport_load", "S1 transport load, from 0 (low) to 3 (overload)"),
            Column.Real("dl_available_capacity_mean", "The mean composite available capacity downlink, in percent."),
            Column.Real("ul_available_capacity_mean", "The same uplink."),
            Column.Real(
                "abs_usage_mean", "The mean use of the almost blank subframes offered to the cell, in percent."),
            CellName,
            Partial,
        ]);

    private static Column[] MeanAndMax(string name, string meaning) =>
    [
        Column.Real($"dl_{name}_mean", $"The mean downlink {meaning}."),
        Column.Real($"ul_{name}_mean", "The same uplink."),
        Column.Int32($"dl_{name}_max", "The highest downlink value."),
        Column.Int32($"ul_{name}_max", "The highest uplink value."),
    ];
}
