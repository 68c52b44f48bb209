using X2Stream.Aggregate.Tables;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Queries;

/// <summary>SQL for why attempts failed, and whose they were.</summary>
internal static class FailureSql
{
    public const string Relation = "source_cell, target_cell", Reason = "outcome, cause, conditional";

    /// <summary>A subquery with the key and its <c>causes</c>, from rows of <c>handover_causes</c>.</summary>
    public static string Causes(string rows, string key) => $"""
        (SELECT {key}, list(struct_pack({Reason}, series) ORDER BY {Reason}) AS causes
        FROM {Counts.Causes.Series(rows, $"{key}, {Reason}")} GROUP BY ALL)
        """;

    /// <summary>The causes of the worst relations.</summary>
    public static string CausesOfWorst(Scope scope) =>
        Causes($"(SELECT place, rows.* FROM {Ranking.Join(scope.Ranked(MobilityTables.HandoverCauses), Relation)})",
            "place");

    public static string Attempts(Scope scope) => scope.Snapshot.Rows(StoredTables.FailedHandovers, scope.Period);

    /// <summary>
    /// A subquery with <c>place</c> and <c>ues</c>: how many failed attempts are on record, of how many UEs, and how
    /// many the worst UE had. A UE is known by its MME UE S1AP ID, which lasts for one connection.
    /// </summary>
    public static string Ues(string attempts) => $"""
        (SELECT place, struct_pack(failures := sum(failures)::BIGINT, count := count(*), most := max(failures)) AS ues
        FROM (
            SELECT place, mme_ue_s1ap_id, count(*) AS failures FROM {attempts}
            WHERE conditional IS NOT true AND mme_ue_s1ap_id IS NOT NULL GROUP BY ALL)
        GROUP BY ALL)
        """;
}
