using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>The cells and relations that lost most handovers, with the causes and how many UEs they hit.</summary>
internal static class LossesAnswer
{
    public const int DefaultLimit = 100;

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope, answer =>
    {
        Cells(answer, scope, limit);
        var relations = Ranking.OfAttempts(
            scope, MobilityTables.HandoverKpi, Counts.Handovers, FailureSql.Relation, Ranking.Lost, limit);
        answer.Objects("relations", $"""
            SELECT source_cell AS source, target_cell AS target, series AS handovers, coalesce(causes, []) AS causes,
                ues
            FROM {relations.Series} LEFT JOIN {FailureSql.CausesOfWorst(scope)} USING (place)
            LEFT JOIN {FailureSql.Ues(Ranking.Join(FailureSql.Attempts(scope), FailureSql.Relation))} USING (place)
            ORDER BY place
            """);
        answer.Json.WriteNumber("relations_left_out", relations.LeftOut);
    });

    /// <summary>A handover is lost by both its cells.</summary>
    private static void Cells(AnswerWriter answer, Scope scope, int limit)
    {
        long leftOut =
            Ranking.OfAttempts(scope, MobilityTables.CellKpi, Counts.Handovers, "cell", Ranking.Lost, limit).LeftOut;
        static string EitherEnd(string rows) => $"""
            (SELECT place, rows.* FROM {rows} rows JOIN worst ON cell = source_cell
            UNION ALL SELECT place, rows.* FROM {rows} rows JOIN worst ON cell = target_cell)
            """;
        string kpi = $"(SELECT place, rows.* FROM {Ranking.Join(scope.Ranked(MobilityTables.CellKpi), "cell")})";
        answer.Objects("cells", $"""
            SELECT cell, outgoing, incoming, coalesce(causes, []) AS causes, ues
            FROM worst JOIN {Counts.Handovers.BothWays(kpi, "place")} USING (place)
            LEFT JOIN {FailureSql.Causes(EitherEnd(scope.Ranked(MobilityTables.HandoverCauses)), "place")} USING (place)
            LEFT JOIN {FailureSql.Ues(EitherEnd(FailureSql.Attempts(scope)))} USING (place)
            ORDER BY place
            """);
        answer.Json.WriteNumber("cells_left_out", leftOut);
    }
}
