using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;

namespace X2Stream.Dashboard.Answers;

internal enum Grouping { Site, Carrier, Region, Vendor }

/// <summary>The handovers out of and into the cells of each site, carrier, region or vendor.</summary>
internal static class GroupsAnswer
{
    public const int DefaultLimit = 1000;

    public static byte[] Write(Scope scope, Grouping grouping, int limit = DefaultLimit) =>
        AnswerWriter.Write(scope, answer =>
        {
            string group = grouping switch
            {
                Grouping.Site => "coalesce(site, 'eNB ' || enb)",
                Grouping.Carrier => "earfcn::VARCHAR",
                Grouping.Region => "region",
                _ => "vendor",
            };
            string cells = $"""
                (SELECT cell, direction, t, {Counts.Handovers.Sums} FROM {scope.Ranked(MobilityTables.CellKpi)}
                GROUP BY ALL)
                """;
            scope.Database.Run($"""
                CREATE OR REPLACE TEMP TABLE grouped AS
                SELECT left({group}, 200) AS label, cell, direction, t, {Counts.Handovers.Columns}
                FROM {CellFacts.Of(scope.Snapshot, cells)}
                """);
            long leftOut = Ranking.Keep(
                scope,
                $"(SELECT label, count(DISTINCT cell) AS cells, {Counts.Handovers.Sums} FROM grouped GROUP BY label)",
                "label", Ranking.Lost, limit);
            string rows = $"(SELECT place, rows.* FROM {Ranking.Join("grouped", "label")})";
            answer.Objects("groups", $"""
                SELECT label AS name, cells, outgoing, incoming
                FROM worst JOIN {Counts.Handovers.BothWays(rows, "place")} USING (place) ORDER BY place
                """);
            answer.Json.WriteNumber("groups_left_out", leftOut);
        });
}
