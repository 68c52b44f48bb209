using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;
using InterferenceRow = X2Stream.Aggregate.Tables.WindowRow<
    X2Stream.Decode.Values.CellId, X2Stream.Aggregate.Tables.IndicatorSums>;
using LoadRow = X2Stream.Aggregate.Tables.WindowRow<X2Stream.Decode.Values.CellId, X2Stream.Aggregate.Radio.CellLoad>;

namespace X2Stream.Aggregate.Tables;

/// <summary>One indicator over a window: the report held last, and for how long each PRB was flagged.</summary>
internal readonly ref struct IndicatorSums(IndicatorReport last, int observedMs, ReadOnlySpan<int> flaggedMs)
{
    public readonly IndicatorReport Last = last;
    public readonly int ObservedMs = observedMs;
    public readonly ReadOnlySpan<int> FlaggedMs = flaggedMs;

    public long FlaggedPrbMs
    {
        get
        {
            long sum = 0;
            foreach (int ms in FlaggedMs)
            {
                sum += ms;
            }

            return sum;
        }
    }
}

internal readonly record struct AbsRow(long Time, long Link, AbsPattern Abs)
{
    public bool IsActive => Abs.Mode != AbsMode.Inactive;
}

internal static class RadioTables
{
    private const string Reporter = "The reporting cell.", Observed = "How long a report held in the window.";
    private const string Threshold = "The threshold of the last RNTP report; null for minus infinity.";

    public static Table<InterferenceRow> Interference { get; } = new(
        "interference",
        "One indicator of a cell in a window, weighed by time. No row means no report, not no interference.",
        key: "window_start cell indicator target_cell", owner: "cell",
        ByWindow<CellId, IndicatorSums>()
            .Cell("cell", (in r) => r.Key, Reporter)
            .Label<Indicator>("indicator", (in r) => (Indicator)r.Sums.Last.Indicator, "What is flagged.")
            .Cell("target_cell", (in r) => r.Sums.Last.Target, "The cell that an `ul_hii` is addressed to.")
            .Int32("observed_ms", (in r) => r.Sums.ObservedMs, Observed)
            .List("flagged_ms", (in r, _) => r.Sums.FlaggedMs, "For each PRB from 0, how long it was flagged.")
            .Int32("rntp_threshold_db", (in r) => Decibels(r.Sums.Last.Threshold), Threshold, new Rollup.Last())
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key), CellName)
            .Partial()
            .Int32("prbs", (in r) => r.Sums.FlaggedMs.Length, "The length of `flagged_ms`.", new Rollup.Max())
            .Int64("flagged_prb_ms", (in r) => r.Sums.FlaggedPrbMs, "The sum of `flagged_ms`."));

    public static Table<InterferenceRow> ExtendedInterference { get; } = new(
        "extended_interference", "The same for the indicators that concern only some subframes.",
        key: "window_start cell indicator", owner: "cell",
        ByWindow<CellId, IndicatorSums>()
            .Cell("cell", (in r) => r.Key, Reporter)
            .Label<ExtendedIndicator>("indicator",
                (in r) => (ExtendedIndicator)(r.Sums.Last.Indicator - HeldIndicator.ExtendedOverloadHigh),
                "Extended UL Interference Overload Info, or Enhanced RNTP.")
            .Int32("observed_ms", (in r) => r.Sums.ObservedMs, Observed)
            .List("flagged_ms", (in r, _) => r.Sums.FlaggedMs,
                "For each PRB from 0, how long it was flagged in any subframe of the pattern.")
            .Int32("rntp_threshold_db", (in r) => Decibels(r.Sums.Last.Threshold), Threshold, new Rollup.Last())
            .Int32("high_power_threshold_db", (in r) => Decibels(r.Sums.Last.HighThreshold),
                "The last Enhanced RNTP's high power threshold; null for minus infinity.", new Rollup.Last())
            .Text("subframes", (in r) => SubframesOf(r.Sums.Last),
                "The Associated Subframes of the last overload report, as five bits.")
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key), CellName)
            .Partial());

    public static Table<AbsRow> AbsPatterns { get; } = new(
        "abs_patterns", "A change in the almost blank subframes that a cell offers over one link.",
        key: "time cell link", owner: "cell",
        new Columns<AbsRow>()
            .Time("time", (in r) => r.Time, "The time of the LOAD INFORMATION.")
            .Cell("cell", (in r) => r.Abs.Cell, Reporter)
            .Link((in r) => r.Link)
            .Label<AbsMode>("mode", (in r) => r.Abs.Mode, "The kind of pattern; `inactive` withdraws it.")
            .Text("pattern", (in r) => r.IsActive ? r.Abs.Pattern.ToBits(r.Abs.PatternLength) : null,
                "A bit for each subframe; 1 is almost blank.")
            .Real("blank_share", (in r) => MeanOf(r.Abs.Pattern.Count, r.Abs.PatternLength),
                "The share of ones in the pattern.")
            .Text("measurement_subset",
                (in r) => r.IsActive ? r.Abs.MeasurementSubset.ToBits(r.Abs.SubsetLength) : null,
                "The subframes recommended for measurements."));

    public static Table<LoadRow> CellLoad { get; } = new(
        "cell_load", "Every RESOURCE STATUS UPDATE item for a cell in a window. A figure that none reported is null.",
        key: "window_start cell", owner: "cell",
        ByWindow<CellId, CellLoad>()
            .Cell("cell", (in r) => r.Key, Reporter)
            .Int32("reports", (in r) => r.Sums.Reports, "The items, each neighbour's copy included.")
            .MeansAndMaxima("prb", (in r) => r.Sums.Prb, "total PRB usage, in percent")
            .MeansAndMaxima("hardware_load", (in r) => r.Sums.Hardware, "hardware load, from 0 (low) to 3 (overload)")
            .MeansAndMaxima(
                "transport_load", (in r) => r.Sums.Transport, "S1 transport load, from 0 (low) to 3 (overload)")
            .Mean("dl_available_capacity_mean", (in r) => r.Sums.Capacity.DownMean,
                "The mean composite available capacity downlink, in percent.")
            .Mean("ul_available_capacity_mean", (in r) => r.Sums.Capacity.UpMean, "The same uplink.")
            .Mean("abs_usage_mean", (in r) => r.Sums.AbsUsage.DownMean,
                "The mean use of the almost blank subframes offered to the cell, in percent.")
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key), CellName)
            .Partial());

    /// <summary>The first value of RNTP Threshold is minus infinity, and the second -11 dB.</summary>
    private static int? Decibels(byte threshold) => threshold is > 0 and < 16 ? threshold - 12 : null;

    private static string? SubframesOf(in IndicatorReport report) =>
        report.Indicator == HeldIndicator.EnhancedRntp ? null : new PrbMask(report.Subframes, 0).ToBits(5);

    private static double? MeanOf(int sum, int count) => count == 0 ? null : (double)sum / count;

    private static Columns<LoadRow> Mean(
        this Columns<LoadRow> columns, string name, ValueOf<LoadRow, double?> value, string description) =>
        columns.Real(name, value, description, new Rollup.Mean("reports"));

    private static Columns<LoadRow> MeansAndMaxima(
        this Columns<LoadRow> columns, string name, ValueOf<LoadRow, LoadSums> of, string meaning) => columns
            .Mean($"dl_{name}_mean", (in r) => of(r).DownMean, $"The mean downlink {meaning}.")
            .Mean($"ul_{name}_mean", (in r) => of(r).UpMean, "The same uplink.")
            .Int32($"dl_{name}_max", (in r) => of(r).Count > 0 ? of(r).DownMax : null, "The highest downlink value.",
                new Rollup.Max())
            .Int32($"ul_{name}_max", (in r) => of(r).Count > 0 ? of(r).UpMax : null, "The highest uplink value.",
                new Rollup.Max());
}
