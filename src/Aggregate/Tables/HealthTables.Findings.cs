using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

internal readonly record struct FindingRow(
    long Time, long Id, FindingState State, Severity Severity, long Opened, VerdictEvent Verdict, string Text,
    string Evidence);

internal static partial class HealthTables
{
    public static Table<FindingRow> Findings { get; } = new(
        "findings", "A finding opens, or closes. One that is open when a capture ends has no closing row.",
        key: "time finding state", owner: "enb",
        new Columns<FindingRow>()
            .Time("time", (in r) => r.Time, "The end of the window that decided it.")
            .Code("finding", CodeText.Hex, (in r) => r.Id, "The identifier that its two rows share.")
            .Label<FindingState>("state", (in r) => r.State, "Whether it opens or closes.")
            .Label<FindingKind>("kind", (in r) => r.Verdict.Finding, "What is wrong.")
            .Label<Severity>("severity", (in r) => r.Severity, "How much it matters.")
            .Time("opened_time", (in r) => r.Opened, "When it opened.")
            .Cell("cell", (in r) => r.Verdict.Cell, "The cell concerned, or a relation's source; null for a link.")
            .Cell("other_cell", (in r) => r.Verdict.Other,
                "A relation's target, the other cell of a pair, or the first suspect.")
            .Node("enb", (in r) => r.Verdict.Enb, "The cell's eNB, or one peer of the link.")
            .Node("other_enb", (in r) => r.Verdict.OtherEnb, "The other cell's eNB, or the other peer.")
            .Text("text", (in r) => r.Text, "One plain sentence.")
            .Text("evidence", (in r) => r.Evidence, "The figures behind it, as a JSON object."));
}
