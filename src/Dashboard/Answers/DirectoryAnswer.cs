using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>The list in which the page searches: each cell's ECGI, eNB and name.</summary>
internal static class DirectoryAnswer
{
    public const int DefaultLimit = 300_000;

    public static List<(string Cell, string Enb, string? Name)> Read(Scope scope) => scope.Database.Rows(
        $"SELECT cell, enb, name FROM {CellFacts.Known(scope)} ORDER BY {Ranking.OrderOf("cell")}",
        row => (row.GetString(0), row.GetString(1), row.IsDBNull(2) ? null : row.GetString(2)));

    public static byte[] Write(Scope scope, List<(string Cell, string Enb, string? Name)> cells, int limit) =>
        AnswerWriter.Write(scope, answer =>
        {
            answer.Json.WriteStartArray("cells");
            foreach ((string cell, string enb, string? name) in cells.Take(limit))
            {
                answer.Json.WriteStartArray();
                answer.Json.WriteStringValue(cell);
                answer.Json.WriteStringValue(enb);
                answer.Json.WriteStringValue(name);
                answer.Json.WriteEndArray();
            }

            answer.Json.WriteEndArray();
            answer.Json.WriteNumber("cells_left_out", Math.Max(0, cells.Count - limit));
        });
}
