using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Queries;

/// <summary>
/// Chooses the neighbours to show beside a cell with high uplink overload: those whose High Interference Indication
/// covers at least half of it.
/// </summary>
internal static class SuspectsSql
{
    private const int MaxSuspects = 3;
    private const double LeastOverlap = 0.5;

    /// <summary>
    /// A query for each cell and its suspects. The temporary tables <c>listed</c> and <c>relations</c> have its
    /// neighbours; whoever addresses an indication to it is one too.
    /// </summary>
    public static string Of(Scope scope, string[] cells)
    {
        string rows = scope.Whole(RadioTables.Interference), indications = $"{rows} WHERE indicator = 'ul_hii'";
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE candidates AS
            SELECT victim.*, other FROM (
                SELECT cell AS own, {PrbSql.Flagged} AS suffered, sum(flagged_prb_ms) AS total FROM {rows}
                WHERE {PrbSql.HighOverload} AND {Parameters.In("cell", cells)} GROUP BY cell HAVING total > 0) victim
            JOIN (
                SELECT cell AS own, neighbour_cell AS other FROM listed
                UNION SELECT own, unnest([source_cell, target_cell]) FROM relations
                UNION SELECT target_cell, cell FROM {indications} AND {Parameters.In("target_cell", cells)}) USING (own)
            WHERE other != own
            """, cells);

        // The overlap is the part of the victim's flagged time that lies on PRBs which the other flagged, weighed by
        // how long it did. What the other addressed to the victim counts; failing that, all its indications together.
        return $"""
            SELECT own, max_by(other, (overlap, other), {MaxSuspects}) FROM (
                SELECT own, other, arg_max(shared / greatest(observed, 1), is_addressed) / any_value(total) AS overlap
                FROM (
                    SELECT own, other, total, target_cell IS NOT DISTINCT FROM own AS is_addressed,
                        sum(observed_ms) AS observed,
                        sum(list_sum([pair[1]::DOUBLE * pair[2] FOR pair IN list_zip(suffered, flagged)])) AS shared
                    FROM candidates JOIN (
                        SELECT cell AS other, target_cell, sum(observed_ms) AS observed_ms, {PrbSql.Flagged} AS flagged
                        FROM {indications} AND cell IN (SELECT other FROM candidates) GROUP BY ALL) USING (other)
                    GROUP BY ALL)
                GROUP BY ALL)
            WHERE overlap >= {LeastOverlap} AND {Parameters.In("own", cells)} GROUP BY own
            """;
    }
}
