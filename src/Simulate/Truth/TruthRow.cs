namespace X2Stream.Simulate.Truth;

/// <summary>
/// A table of the truth. Its names and meanings are those of the analysis, with its default settings.
/// </summary>
internal sealed record TruthTable(string Name, string[] Columns)
{
    public static TruthTable Handovers { get; } = Of(
        "handovers",
        "start_time end_time source_cell target_cell source_enb target_enb outcome failure_cause prepare_us execute_us "
        + "ping_pong conditional request_cause old_ue_id new_ue_id mme_ue_s1ap_id bearers_requested bearers_admitted");

    public static TruthTable SgnbAdditions { get; } =
        Of("sgnb_additions", "start_time end_time anchor_cell outcome failure_cause prepare_us execute_us");

    public static TruthTable MobilityFailures { get; } =
        Of("mobility_failures", "time kind source_cell failure_cell reestablishment_cell");

    public static TruthTable Interference { get; } =
        Of("interference", "window_start cell indicator target_cell observed_ms flagged_ms");

    public static TruthTable CellLoad { get; } =
        Of("cell_load", "window_start cell reports dl_prb_mean ul_prb_mean dl_prb_max ul_prb_max");

    public static TruthTable Faults { get; } =
        Of("faults", "kind cell other_cell third_cell enb other_enb start_time end_time implied detail");

    public static IReadOnlyList<TruthTable> All { get; } =
        [Handovers, SgnbAdditions, MobilityFailures, Interference, CellLoad, Faults];

    private static TruthTable Of(string name, string columns) => new(name, columns.Split(' '));
}

/// <summary>A true row, with its values as text: times in RFC 3339, a list as <c>[1,2]</c>.</summary>
internal sealed record TruthRow(TruthTable Table, string?[] Values)
{
    public string? this[string column] => Values[Array.IndexOf(Table.Columns, column)];
}
