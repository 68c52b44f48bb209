using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>SQL for findings, each with its words and its harm as they stood at the end of a period.</summary>
internal static class FindingsSql
{
    /// <summary>The columns of <see cref="During"/> that the API has.</summary>
    public const string Members = """
        id, kind, severity, opened, closed, cell, other_cell, enb, other_enb, text, evidence, harm, "check", start,
        root, is_open
        """;

    /// <summary>A finding without news for so long is shown as it opened.</summary>
    private const long NewsUs = 35 * Calendar.DayUs;

    /// <summary>
    /// A subquery with a row for each finding that was open at some time in a scope. <c>rank</c> puts open ones first,
    /// by what they have cost, and then the gravest and newest.
    /// </summary>
    public static string During(Scope scope)
    {
        (long from, long to) = (scope.Period.From / 1000, scope.Period.To / 1000);
        string news = scope.Snapshot.Rows(
            HealthTables.FindingEvidence, scope.Period with { From = Math.Max(0, scope.Held.To - NewsUs) }, Tier.Daily);

        // A closing row tells that a fault is over, so the words are those of the row before it.
        const string Opening = "(state != 'closed', time)";
        return $"""
            (SELECT *, struct_pack(is_open, harm, gravity := list_position(['minor', 'major', 'critical'], severity),
                opened) AS rank
            FROM (
                SELECT found.* REPLACE (
                    coalesce(news.severity, found.severity) AS severity, coalesce(news.text, found.text) AS text,
                    coalesce(news.evidence, found.evidence) AS evidence,
                    coalesce(total_harm, if(is_open, first_harm, harm), 0) AS harm)
                FROM (
                    SELECT finding AS id, epoch_ms(coalesce(opened_time, time)) AS opened,
                        epoch_ms(min(time) FILTER (state = 'closed')) AS closed,
                        coalesce(closed > {to}, true) AS is_open,
                        {Last("kind severity cell other_cell enb other_enb text evidence check", Opening)},
                        epoch_ms(min(start_time)) AS start, min(harm) AS first_harm, max(harm) AS harm,
                            max(root) AS root
                    FROM {scope.Snapshot.Rows(HealthTables.Findings, Period.All)} GROUP BY 1, 2) found
                LEFT JOIN (
                    SELECT finding, arg_max(total_harm, window_start) AS total_harm,
                        {Last("severity text evidence", "window_start")}
                    FROM {news} GROUP BY finding) news ON finding = id AND is_open
                WHERE opened <= {to} AND coalesce(closed > {from}, true)))
            """;
    }

    /// <summary>
    /// A query for the findings that are kept as <c>worst</c>, each with its evidence as <c>trend</c>.
    /// </summary>
    public static string WorstWithTrends(Scope scope)
    {
        string rows = $"""
            (SELECT finding AS id, t, total, affected AS bad FROM {scope.ByStep(HealthTables.FindingEvidence)}
            WHERE finding IN (SELECT id FROM worst))
            """;
        return $"""
            SELECT {Members}, coalesce(series, []) AS trend
            FROM worst LEFT JOIN {Counts.Trend.Series(rows, "id")} USING (id) ORDER BY place
            """;
    }

    private static string Last(string columns, string order) => SqlText.Join(columns.Split(' ').Select(SqlText.Name)
        .Select(column => $"left(arg_max_null({column}, {order}), {AnswerWriter.MaxTextLength}) AS {column}"));
}
