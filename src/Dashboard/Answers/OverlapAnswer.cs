using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>The downlink interference matrix, for the cells whose UEs most often hear another within 6 dB.</summary>
internal static class OverlapAnswer
{
    public const int DefaultLimit = 500;

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope, answer =>
    {
        string whole = OverlapSql.Interferers(scope.Whole(OverlapTable.CellOverlap));
        string rows = scope.Ranked(OverlapTable.CellOverlap);
        long leftOut = Ranking.Keep(
            scope, $"(SELECT cell, {Counts.Overlap.Sums} FROM {whole} GROUP BY cell)", "cell", "within_6db", limit);
        answer.Values("overlaps", $"""
            SELECT {OverlapSql.Entry}
            FROM {OverlapSql.Entries($"(FROM {rows} SEMI JOIN worst USING (cell))")} JOIN worst USING (cell)
            ORDER BY place, neighbour_pci
            """);
        answer.Json.WriteNumber("cells_left_out", leftOut);
        string others = $"""
            (SELECT if(neighbour_earfcn != earfcn, 'other', 'unknown') AS carrier, * FROM {rows}
            WHERE (neighbour_earfcn = earfcn) IS NOT true)
            """;
        answer.Objects("not_counted", $"FROM {Counts.Overlap.Series(others, "carrier")} ORDER BY carrier");
    });
}
