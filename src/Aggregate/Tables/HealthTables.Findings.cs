using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

internal readonly record struct FindingRow(
    long Time, FindingState State, Finding Finding, string Text, long? Root = null);

internal static partial class HealthTables
{
    private const string AsInFindings = "As in `findings`.";

    public static Table<FindingRow> Findings { get; } = new(
        "findings", "A finding opens, or closes. One that is open when a capture ends has no closing row.",
        key: "time finding state", owner: "enb",
        new Columns<FindingRow>()
            .Time("time", (in r) => r.Time, "The end of the window that decided it.")
            .Code("finding", CodeText.Hex, (in r) => r.Finding.Id, "The identifier that its two rows share.")
            .Label<FindingState>("state", (in r) => r.State, "Whether it opens or closes.")
            .Label<FindingKind>("kind", (in r) => r.Finding.Kind, "What is wrong.")
            .Label<Severity>("severity", (in r) => r.Finding.Severity, "How much it matters.")
            .Time("opened_time", (in r) => r.Finding.Opened, "When it opened.")
            .Cell("cell", (in r) => r.Finding.Cell,
                "The cell concerned, or a relation's source; null for a site or link.")
            .Cell("other_cell", (in r) => r.Finding.OtherCell,
                "A relation's target, the other cell of a pair, or the first suspect.")
            .Node("enb", (in r) => r.Finding.Enb, "The node concerned, the cell's eNB, or one peer of the link.")
            .Node("other_enb", (in r) => r.Finding.OtherEnb, "The other cell's eNB, or the other peer.")
            .Text("text", (in r) => r.Text, "One plain sentence.")
            .Text("evidence", (in r) => r.Finding.Figures, "The figures behind it, as a JSON object.")
            .Int64("harm", (in r) => r.Finding.Evidence.Harm, "The handovers or SgNB sessions that it has cost so far.")
            .Text("check", (in r) => r.Finding.Check, "What to check first.")
            .Time("start_time", (in r) => r.Finding.Start, "When the fault seems to have begun.")
            .Code("root", CodeText.Hex, (in r) => r.Root,
                "Where it closes because another explains it, that `finding`."));

    public static Table<WindowRow<Finding, Evidence>> FindingEvidence { get; } = new(
        "finding_evidence", "What a period added to an open finding. Its first row has all that it took to open.",
        key: "window_start finding", owner: "enb",
        SharedColumns.ByWindow<Finding, Evidence>()
            .Code("finding", CodeText.Hex, (in r) => r.Key.Id, AsInFindings)
            .Label<FindingKind>("kind", (in r) => r.Key.Kind, AsInFindings)
            .Node("enb", (in r) => r.Key.Enb, AsInFindings)
            .Int64("affected", (in r) => r.Sums.Affected,
                "The UEs that fared badly, the handovers that did not come, a link's losses, or the seconds flagged.")
            .Int64("total", (in r) => r.Sums.Total, "Of how many; 0 for a link.")
            .Int64("harm", (in r) => r.Sums.Harm, "The handovers or SgNB sessions that it cost.")
            .Int32("total_harm", (in r) => (int)Math.Min(r.Key.Evidence.Harm, int.MaxValue),
                "The same since the fault began.", new Rollup.Max())
            .Label<Severity>("severity", (in r) => r.Key.Severity, "As it is now.")
            .Text("text", (in r) => r.Key.Text, "The finding's sentence, with the figures as they are now.")
            .Text("evidence", (in r) => r.Key.Figures, "Those figures, as a JSON object.")
            .Partial());
}
