using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Answers;

/// <summary>What a range is held against. Its value is the days between them.</summary>
internal enum Baseline { Day = 1, Week = 7 }

/// <summary>
/// A range against the same hours a day or a week before: the cells and relations that are worse, better, new or
/// silent.
/// </summary>
internal static class ChangesAnswer
{
    public const int DefaultLimit = 100;

    /// <summary>So many standard errors part two failure rates. Chance does that to one in 300,000.</summary>
    private const double Sure = 4.5;

    /// <summary>The fewest handovers, lost or saved, that are worth a line.</summary>
    private const int LeastLost = 5;

    /// <summary>With fewer attempts, a thin relation comes and goes by chance.</summary>
    private const int LeastAttempts = 20;

    public static byte[] Write(Scope scope, Baseline baseline, int limit = DefaultLimit) =>
        AnswerWriter.Write(scope, answer =>
        {
            (Snapshot snapshot, Calendar calendar) = (scope.Snapshot, scope.Timeline.Calendar);
            Holdings holdings = Holdings.Of(snapshot);
            Period Before(Period period) => Period.All.Intersect(
                new(calendar.AddDays(period.From, -(int)baseline), calendar.AddDays(period.To, -(int)baseline)));

            // Both must be whole units of whichever is kept less finely.
            Period now = scope.Held;
            Tier tier = new[] { holdings.FinestIn(now), holdings.FinestIn(Before(now)) }.Max();
            now = Timeline.Widen(snapshot, calendar, tier, now);
            Period then = Before(now);
            StatusAnswer.Periods(answer, "periods", [then, now]);
            answer.Number(
                "held_before", then.IsEmpty ? 0 : holdings.Within(then).Sum(held => held.Length) / (double)then.Length);

            string Both(Table table, string key) => $"""
                (SELECT {key}, attempts, {Ranking.Lost} AS lost, 0 AS attempts_before, 0 AS lost_before
                FROM {snapshot.Rows(table, now, Tier.Daily)}
                UNION ALL SELECT {key}, 0, 0, attempts, {Ranking.Lost} FROM {snapshot.Rows(table, then, Tier.Daily)})
                """;
            answer.Objects("totals", $"""
                SELECT {Compared.Sums} FROM {Both(MobilityTables.EnbKpi, "direction")} WHERE direction = 'incoming'
                """);
            Scope between = scope.Over(new Period(then.From, now.To));
            StatusAnswer.Periods(answer, "axis", StatusAnswer.Axis(between));
            foreach ((string name, Table table, string key, string members) in Subjects)
            {
                long leftOut = Rank(scope, Both(table, key), key, limit);
                string trends = Counts.Trend.Series(
                    $"(SELECT place, t, rows.attempts AS total, rows.attempts - completed AS bad "
                        + $"FROM {Ranking.Join(between.ByStep(table), key)})",
                    "place");
                answer.Objects(name, $"""
                    SELECT {members}, change, {Compared.Columns}, coalesce(series, []) AS trend
                    FROM worst LEFT JOIN {trends} USING (place) ORDER BY place
                    """);
                answer.Json.WriteNumber($"{name}_left_out", leftOut);
            }
        });

    private static Counts Compared => Counts.Of("", "attempts", "lost", "attempts_before", "lost_before");

    private static (string Name, Table Table, string Key, string Members)[] Subjects =>
    [
        ("cells", MobilityTables.CellKpi, "cell", "cell"),
        ("relations", MobilityTables.HandoverKpi, FailureSql.Relation, "source_cell AS source, target_cell AS target"),
    ];

    /// <summary>
    /// Keeps the largest changes of each kind as <c>worst</c>. What is new or silent is judged by the attempts that the
    /// whole network's growth leads one to expect, so a quiet Sunday silences nothing.
    /// </summary>
    private static long Rank(Scope scope, string rows, string key, int limit)
    {
        scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE ranked AS
            WITH sums AS MATERIALIZED (SELECT {key}, {Compared.Sums} FROM {rows} GROUP BY ALL)
            SELECT * FROM (
                SELECT sums.*, (lost + lost_before) / (attempts + attempts_before) AS pooled,
                    lost - attempts * lost_before / nullif(attempts_before, 0) AS excess,
                    excess / nullif(sqrt(pooled * (1 - pooled) * attempts * (1 + attempts / attempts_before)), 0) AS z,
                    CASE
                        WHEN attempts = 0 AND attempts_before * least(growth, 1) >= {LeastAttempts} THEN 'silent'
                        WHEN attempts_before = 0 AND attempts / greatest(growth, 1) >= {LeastAttempts} THEN 'new'
                        WHEN z >= {Sure} AND excess >= {LeastLost} THEN 'worse'
                        WHEN z <= -{Sure} AND excess <= -{LeastLost} THEN 'better'
                    END AS change
                FROM sums, (SELECT sum(attempts) / sum(attempts_before) AS growth FROM sums
                    HAVING sum(attempts_before) > 0)
                WHERE attempts + attempts_before > 0)
            WHERE change IS NOT NULL;
            CREATE OR REPLACE TEMP TABLE worst AS
            SELECT *, row_number() OVER (ORDER BY change, rank) AS place FROM (
                SELECT *, row_number() OVER (PARTITION BY change ORDER BY
                    if(change IN ('worse', 'better'), abs(excess), attempts + attempts_before) DESC,
                    {Ranking.OrderOf(key)}) AS rank
                FROM ranked)
            WHERE rank <= {limit}
            """);
        return scope.Database.Number("SELECT (SELECT count(*) FROM ranked) - (SELECT count(*) FROM worst)");
    }
}
