using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>SQL for the flagged time of each PRB.</summary>
internal static class PrbSql
{
    public const string HighOverload = "indicator = 'ul_overload_high'";

    /// <summary>A list of them all, in their usual order.</summary>
    public const string Indicators = "['ul_overload_high', 'ul_overload_medium', 'ul_hii', 'dl_rntp']";

    /// <summary>The sum of <c>flagged_ms</c> for each PRB, of which there are at most maxnoofPRBs.</summary>
    public static readonly string Flagged = SqlText.SumOfLists("flagged_ms", 110);

    /// <summary>
    /// Like <see cref="Counts.Series"/> for rows of <c>interference</c>. A point ends with a list of each PRB at which
    /// the flagged time changes, and the time from there on.
    /// </summary>
    public static string Series(string rows, string key) => $"""
        (SELECT {key}, list(json_array(t, {Counts.Interference.Columns}, coalesce(flatten([[prb - 1, padded[prb + 1]]
            FOR prb IN range(1, len(padded)) IF padded[prb + 1] != padded[prb]]), [])) ORDER BY t) AS series
        FROM (SELECT {key}, t, {Counts.Interference.Sums}, [0] || {Flagged} || [0] AS padded FROM {rows} GROUP BY ALL)
        GROUP BY ALL)
        """;
}
