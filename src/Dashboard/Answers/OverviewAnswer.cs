using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

/// <summary>The findings, the totals over time, the causes, and the worst relations and EN-DC anchors.</summary>
internal static class OverviewAnswer
{
    public const int DefaultLimit = 500;

    public static readonly Counts Totals = Counts.Of(
        "totals", "attempts", "prepared", "completed", "ping_pongs", "unknown", "conditional_completed",
        "conditional_failed", "endc_attempts", "endc_completed", "messages", "undecodable", "probe_loss",
        "retransmissions");

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope, answer =>
    {
        // Every attempt has a target eNB, and that table has the fewest rows.
        answer.Values("totals", $"""
            SELECT [t, {Totals.Columns}] FROM (SELECT t, {Totals.Sums} FROM (
                SELECT t, {new Counts("", Totals.Fields[..7]).Sums}
                FROM {scope.ByStep(MobilityTables.EnbKpi)} WHERE direction = 'incoming' GROUP BY t
                UNION ALL BY NAME
                SELECT t, sum(attempts) AS endc_attempts, sum(completed) AS endc_completed
                FROM {scope.ByStep(EndcTables.SgnbKpi)} GROUP BY t
                UNION ALL BY NAME
                SELECT t, sum(messages_a) + sum(messages_b) AS messages, {new Counts("", Totals.Fields[^3..]).Sums}
                FROM {scope.ByStep(HealthTables.Links)} GROUP BY t)
            GROUP BY t) ORDER BY t
            """);
        answer.Json.WriteNumber(
            "findings_left_out", Ranking.Keep(scope, FindingsSql.During(scope), "id", "rank", limit));
        answer.Objects("findings", FindingsSql.WorstWithTrends(scope));
        answer.Objects(
            "causes", $"FROM {Counts.Causes.Series(scope.Ranked(MobilityTables.HandoverCauses), FailureSql.Reason)} "
                + "ORDER BY ALL");

        var relations = Ranking.OfAttempts(
            scope, MobilityTables.HandoverKpi, Counts.Handovers, FailureSql.Relation, Ranking.SureFailureRate, limit);
        answer.Objects("relations", $"""
            SELECT source_cell AS source, target_cell AS target, series AS handovers, coalesce(causes, []) AS causes
            FROM {relations.Series} LEFT JOIN {FailureSql.CausesOfWorst(scope)} USING (place) ORDER BY place
            """);
        answer.Json.WriteNumber("relations_left_out", relations.LeftOut);

        var anchors =
            Ranking.OfAttempts(scope, EndcTables.SgnbKpi, Counts.Endc, "anchor_cell", Ranking.SureFailureRate, limit);
        answer.Objects("anchors", $"SELECT anchor_cell AS cell, series AS endc FROM {anchors.Series} ORDER BY place");
        answer.Json.WriteNumber("anchors_left_out", anchors.LeftOut);
    });
}
