using X2Stream.Aggregate.Tables;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Queries;

/// <summary>What is known of each cell: what X2 Setup told, and where it told nothing, the inventory.</summary>
internal static class CellFacts
{
    /// <summary>The eNB of a cell of which nothing else tells: the top 20 bits of its ECI.</summary>
    public static string UsualEnbOf(string cell) =>
        $"regexp_replace({cell}, '\\d+$', '') || (try_cast(split_part({cell}, '-', 3) AS BIGINT) >> 8)";

    /// <summary>A temporary table, with a row for each cell of the inventory and of <c>cells</c>.</summary>
    public static string Table(Snapshot snapshot) => snapshot.Once("facts", () =>
    {
        snapshot.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE facts AS
            SELECT cell, coalesce(told.enb, listed.enb) AS enb,
                CASE WHEN length(coalesce(name, cell_name)) > 200 THEN left(coalesce(name, cell_name), 200) || '…'
                    ELSE coalesce(name, cell_name) END AS name,
                site, region, vendor, state, coalesce(told.pci, listed.pci) AS pci,
                coalesce(told.earfcn, listed.earfcn) AS earfcn, ul_earfcn, duplex, dl_prbs, ul_prbs, tac,
                broadcast_plmns, epoch_ms(time) AS changed, coalesce(listed.latitude, told.latitude) AS latitude,
                coalesce(listed.longitude, told.longitude) AS longitude, azimuth
            FROM (
                FROM {snapshot.Rows(TopologyTables.Cells, Period.All)}
                QUALIFY row_number() OVER (PARTITION BY cell ORDER BY time DESC, revision DESC) = 1) told
            FULL JOIN {snapshot.Inventory} listed USING (cell)
            """);
        return "facts";
    });

    /// <summary>A subquery with the facts of some cells, which <paramref name="cells"/> has as <c>cell</c>.</summary>
    public static string Of(Snapshot snapshot, string cells) => $"""
        (SELECT * REPLACE (coalesce(enb, {UsualEnbOf("cell")}) AS enb)
        FROM {cells} LEFT JOIN {Table(snapshot)} USING (cell))
        """;

    /// <summary>A subquery with the facts of those cells, and of each other that a row of the range names.</summary>
    public static string Known(Scope scope) => Of(scope.Snapshot, $"""
        (SELECT cell FROM (
            SELECT cell FROM {Table(scope.Snapshot)}
            UNION SELECT DISTINCT cell FROM {scope.Whole(MobilityTables.CellKpi)}
            UNION SELECT DISTINCT anchor_cell FROM {scope.Whole(EndcTables.SgnbKpi)}
            UNION SELECT DISTINCT cell FROM {scope.Whole(RadioTables.Interference)}
            UNION SELECT DISTINCT cell FROM {scope.Whole(RadioTables.CellLoad)}
            UNION SELECT unnest([cell, other_cell]) FROM {scope.Changes(HealthTables.Findings)})
        WHERE try_cast(split_part(cell, '-', 3) AS BIGINT) < {1 << 28})
        """);

    public static Dictionary<string, string> Names(Snapshot snapshot) => snapshot.Once("names", () => snapshot.Database
        .Rows($"SELECT cell, name FROM {Table(snapshot)} WHERE name IS NOT NULL",
            row => (Cell: row.GetString(0), Name: row.GetString(1)))
        .DistinctBy(each => each.Cell).ToDictionary());
}
