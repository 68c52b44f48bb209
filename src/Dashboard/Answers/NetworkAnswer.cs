using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>The eNBs with their places and figures, and what lies between each pair, both ways together.</summary>
internal static class NetworkAnswer
{
    public const int DefaultLimit = 5000;
    private const int PairsPerEnb = 4;

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope, answer =>
    {
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE placed AS SELECT cell, enb, latitude, longitude FROM {CellFacts.Known(scope)}
            """);
        Enbs(answer, scope, limit);
        scope.Database.Run("CREATE OR REPLACE TEMP TABLE shown AS SELECT enb FROM worst");
        string relations = $"""
            (SELECT source_cell AS one, target_cell AS other, t, {Counts.Handovers.Sums}
            FROM {scope.Ranked(MobilityTables.HandoverKpi)} GROUP BY ALL)
            """;
        Pairs(answer, scope, "pairs", relations, Counts.Handovers, Ranking.SureFailureRate, limit * PairsPerEnb);
        string overlaps = $"""
            (SELECT cell AS one, neighbour_cell AS other, t, {Counts.Overlap.Sums}
            FROM {OverlapSql.Interferers(scope.Ranked(OverlapTable.CellOverlap))} GROUP BY ALL)
            """;
        Pairs(answer, scope, "overlaps", overlaps, Counts.Overlap, "within_6db", limit * PairsPerEnb);
    });

    private static void Enbs(AnswerWriter answer, Scope scope, int limit)
    {
        // The eNB's figure is of all its cells' PRBs together.
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE kpi AS
                SELECT enb, direction, t, {Counts.Enb.Sums} FROM {scope.Ranked(MobilityTables.EnbKpi)} GROUP BY ALL;
            CREATE OR REPLACE TEMP TABLE overload AS
                SELECT enb, t, {Counts.Interference.Sums}
                FROM {scope.Ranked(RadioTables.Interference)} JOIN placed USING (cell)
                WHERE {PrbSql.HighOverload} GROUP BY ALL
            """);
        long leftOut = Ranking.Keep(scope, $"""
            (SELECT enb, count(*) AS cells, first(cell ORDER BY {Ranking.OrderOf("cell")}) AS first_cell,
                avg(latitude) FILTER (longitude IS NOT NULL) AS latitude,
                avg(longitude) FILTER (latitude IS NOT NULL) AS longitude
            FROM placed GROUP BY enb)
            FULL JOIN (SELECT enb, {Counts.Enb.Sums} FROM kpi WHERE enb IS NOT NULL GROUP BY enb) USING (enb)
            LEFT JOIN (
                SELECT enb, sum(flagged_prb_ms) AS flagged_prb_ms, sum(observed_prb_ms) AS observed_prb_ms
                FROM overload GROUP BY enb) USING (enb)
            """, "enb", $"greatest({Ranking.SureFailureRate}, {Ranking.FlaggedShare}, 0)", limit);
        string Way(string way) => $"{Counts.Enb.Series($"kpi WHERE direction = '{way}'", "enb")} {way} USING (enb)";
        answer.Objects("enbs", $"""
            SELECT enb, coalesce(cells, 0) AS cells, first_cell, latitude, longitude,
                coalesce(outgoing.series, []) AS outgoing, coalesce(incoming.series, []) AS incoming,
                coalesce(flagged.series, []) AS overload
            FROM worst LEFT JOIN {Way("outgoing")} LEFT JOIN {Way("incoming")}
            LEFT JOIN (
                SELECT enb, list_sort(list([t, {Counts.Interference.Columns}])) AS series FROM overload GROUP BY enb
            ) flagged USING (enb)
            ORDER BY {Ranking.OrderOf("enb")}
            """);
        answer.Json.WriteNumber("enbs_left_out", leftOut);
    }

    /// <summary>Sums rows between two cells, <c>one</c> and <c>other</c>, by the pair of their eNBs.</summary>
    private static void Pairs(
        AnswerWriter answer, Scope scope, string name, string rows, Counts counts, string score, int limit)
    {
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE pairs AS
            SELECT if(is_first, x, y) AS a, if(is_first, y, x) AS b, t, {counts.Sums}
            FROM (
                SELECT rows.*, near.enb AS x, far.enb AS y, (length(x), x) < (length(y), y) AS is_first
                FROM {rows} rows JOIN placed near ON near.cell = one JOIN placed far ON far.cell = other)
            WHERE x != y GROUP BY ALL
            """);
        Ranking.Keep(
            scope,
                $"(SELECT a, b, {counts.Sums} FROM pairs WHERE a IN (FROM shown) AND b IN (FROM shown) GROUP BY ALL)",
            "a, b", score, limit);
        int listed = answer.Objects(name, $"""
            SELECT a, b, series AS {counts.Name} FROM {counts.Series("pairs SEMI JOIN worst USING (a, b)", "a, b")}
            ORDER BY {Ranking.OrderOf("a, b")}
            """);
        answer.Json.WriteNumber(
            $"{name}_left_out",
                scope.Database.Number("SELECT count(*) FROM (SELECT DISTINCT a, b FROM pairs)") - listed);
    }
}
