using X2Stream.Aggregate.Rows;
using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>
/// The worst keys of a table, kept as the temporary table <c>worst</c> until the next ranking. It has the key, the
/// counts and <c>place</c>. The page sorts by the same measures, in figures.js.
/// </summary>
internal sealed class Ranking
{
    public const string Lost = "attempts - completed";

    /// <summary>The share of the observed time and PRBs that was flagged.</summary>
    public const string FlaggedShare = "flagged_prb_ms / nullif(observed_prb_ms, 0)";

    /// <summary>
    /// The lower end of the 95 % Wilson interval of the failure rate: what is surely wrong. The interval is too bold
    /// for a handful of attempts, which many relations have, so one failure is put down to chance.
    /// </summary>
    public const string SureFailureRate = $"""
        CASE WHEN {Lost} <= 1 THEN 0 ELSE
            (({Lost} - 1) + 1.9208 - 1.96 * sqrt(({Lost} - 1) * ((completed + 1) / attempts) + 0.9604))
            / (attempts + 3.8416) END
        """;

    private readonly Scope _scope;
    private readonly Table _table;
    private readonly Counts _counts;
    private readonly string _key;

    private Ranking(Scope scope, Table table, Counts counts, string key) =>
        (_scope, _table, _counts, _key) = (scope, table, counts, key);

    /// <summary>How many keys were ranked and are not kept.</summary>
    public long LeftOut { get; private set; }

    /// <summary>A subquery with the key, <c>place</c> and <c>series</c>.</summary>
    public string Series => _scope.RankingsByStep
        ? _counts.Series($"(SELECT place, rows.* FROM {Join(_scope.ByStep(_table), _key)})", $"place, {_key}")
        : $"(SELECT place, {_key}, [[{_scope.StartMs}, {_counts.Columns}]] AS series FROM worst)";

    /// <summary>Ranks the keys that lost any attempt.</summary>
    public static Ranking OfAttempts(Scope scope, Table table, Counts counts, string key, string score, int limit) =>
        new(
        scope, table, counts, key)
        {
            LeftOut = Keep(scope, $"(SELECT {key}, {counts.Sums} FROM {scope.Whole(table)} GROUP BY ALL) WHERE {Lost} > 0",
            key, score, limit),
        };

    /// <summary>Keeps the rows with the highest scores as <c>worst</c>. Ties go to the lower key.</summary>
    /// <returns>How many are left out.</returns>
    public static long Keep(Scope scope, string rows, string key, string score, int limit)
    {
        string order = $"{score} DESC NULLS LAST, {OrderOf(key)}";
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE ranked AS FROM {rows};
            CREATE OR REPLACE TEMP TABLE worst AS
                SELECT *, row_number() OVER (ORDER BY {order}) AS place FROM (FROM ranked
                    ORDER BY {order} LIMIT {limit})
            """);
        return Math.Max(0, scope.Database.Number("SELECT count(*) FROM ranked") - limit);
    }

    /// <summary>Identities in the order of their numbers.</summary>
    public static string OrderOf(string key) =>
        SqlText.Join(key.Split(", ").Select(column => $"length({column}) NULLS FIRST, {column}"));

    /// <summary>What follows FROM, for the rows, as <c>rows</c>, whose key is among the worst.</summary>
    public static string Join(string rows, string key) => $"{rows} rows JOIN worst ON {Same("rows", "worst", key)}";

    /// <summary>An unknown cell is a key like any other.</summary>
    public static string Same(string left, string right, string key) =>
        string.Join(" AND ", key.Split(", ").Select(name => $"{left}.{name} IS NOT DISTINCT FROM {right}.{name}"));
}
