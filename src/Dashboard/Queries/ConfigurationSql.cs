using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>SQL for what has been changed in a cell. What it first told of itself is no change.</summary>
internal static class ConfigurationSql
{
    private static readonly string[] Settings =
        ["state", "pci", "earfcn", "ul_earfcn", "duplex", "dl_prbs", "ul_prbs", "tac", "broadcast_plmns"];

    /// <summary>A subquery with <c>cell</c>, <c>time</c>, <c>setting</c>, <c>old</c> and <c>new</c>.</summary>
    /// <param name="cells">Rows of <c>cells</c>.</param>
    /// <param name="neighbours">Rows of <c>neighbours</c>.</param>
    public static string Changes(string cells, string neighbours) => $"""
        (SELECT cell, time, setting, old, new FROM (
            SELECT *, lag(new) OVER (PARTITION BY cell, setting ORDER BY time, revision) AS old FROM (
                SELECT cell, time, revision, unnest([{SqlText.Join(Settings.Select(SqlText.Quote))}]) AS setting,
                    unnest([{SqlText.Join(Settings.Select(name => $"{name}::VARCHAR"))}]) AS new
                FROM {cells}))
        WHERE old != new
        UNION ALL
        SELECT cell, time, 'neighbour', if(state = 'listed', NULL, neighbour_cell),
            if(state = 'listed', neighbour_cell, NULL)
        FROM {neighbours} WHERE neighbour_cell IS NOT NULL
        QUALIFY time > min(time) OVER (PARTITION BY cell) + INTERVAL 1 MINUTE
            AND state IS DISTINCT FROM lag(state) OVER (PARTITION BY cell, neighbour_cell ORDER BY time, revision))
        """;
}
