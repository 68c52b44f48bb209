using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>One indicator by cell and PRB: the most flagged cells first, then those that never reported it.</summary>
internal static class InterferenceAnswer
{
    public const int DefaultLimit = 1000;
    private const string Key = "cell, target_cell";

    public static byte[] Write(Scope scope, Indicator indicator, int limit = DefaultLimit) =>
        AnswerWriter.Write(scope, answer =>
        {
            string label = $"'{AnswerWriter.Label(indicator)}'";
            string Own(string rows) => $"(FROM {rows} WHERE indicator = {label})";
            long leftOut = Ranking.Keep(
                scope, $"(SELECT {Key}, {Counts.Interference.Sums} FROM {Own(scope.Whole(RadioTables.Interference))} "
                    + "GROUP BY ALL)",
                Key, Ranking.FlaggedShare, limit);
            scope.Database.Run(
                $"CREATE OR REPLACE TEMP TABLE silent AS SELECT cell FROM {CellFacts.Known(scope)} "
                + "ANTI JOIN ranked USING (cell)");
            string rows =
                $"(SELECT place, rows.* FROM {Ranking.Join(Own(scope.Ranked(RadioTables.Interference)), Key)})";
            int listed = answer.Objects("rows", $"""
                SELECT cell, target_cell AS target, {label} AS indicator, coalesce(series, []) AS series
                FROM (FROM {PrbSql.Series(rows, $"place, {Key}")} UNION ALL BY NAME FROM silent)
                ORDER BY place NULLS LAST, {Ranking.OrderOf("cell")} LIMIT {limit}
                """);
            answer.Json.WriteNumber("reporting_left_out", leftOut);
            answer.Json.WriteNumber(
                "silent_left_out",
                scope.Database.Number("SELECT (SELECT count(*) FROM silent) + (SELECT count(*) FROM worst)") - listed);
        });
}
