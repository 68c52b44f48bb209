using X2Stream.Aggregate.Identities;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>The list in which the page searches: each cell's ECGI, eNB and name.</summary>
internal static class DirectoryAnswer
{
    public const int DefaultLimit = 300_000;

    /// <summary>The cells of the inventory, of set-up messages, and of any row that is held.</summary>
    public static HashSet<long> KnownCells(Snapshot snapshot)
    {
        HashSet<long> cells = [.. snapshot.Cells.Codes, .. snapshot.Inventory.Cells.Select(cell => cell.Cell.Code)];
        cells.UnionWith(snapshot.Findings.SelectMany(finding => new[] { finding.Cell, finding.OtherCell }));
        var all = new Scope(snapshot);
        foreach (Ledger ledger in new[] { Ledger.Handovers, Ledger.Endc, Ledger.Interference, Ledger.Load })
        {
            all.Sum(ledger, key =>
            {
                cells.Add(key.A);
                cells.Add(key.B);
                return null;
            });
        }

        cells.RemoveWhere(cell => cell == 0 || new CellId(cell).IsNr);
        return cells;
    }

    public static byte[] Write(Snapshot snapshot, IReadOnlyCollection<long> cells, int limit = DefaultLimit) =>
        AnswerWriter.Write(snapshot, answer =>
        {
            answer.Json.WriteStartArray("cells");
            foreach (long cell in cells.Take(limit))
            {
                answer.Json.WriteStartArray();
                answer.Json.WriteStringValue(new CellId(cell).ToString());
                answer.Json.WriteStringValue(new NodeId(snapshot.EnbOf(cell)).ToString());
                answer.Json.WriteStringValue(answer.NameOf(cell));
                answer.Json.WriteEndArray();
            }

            answer.Json.WriteEndArray();
            answer.Json.WriteNumber("cells_left_out", Math.Max(0, cells.Count - limit));
        });
}
