using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History;
using X2Stream.History.Layout;
using X2Stream.History.Sql;
using X2Stream.History.Writing;

namespace X2Stream.Views;

/// <summary>
/// Writes the tables that the page reads, in the layout and order that a service leaves them in. Its rows come from
/// hashes: analysing a month of so large a network would take hours. Each cell has ten relations and about 1,000
/// handovers a day, of which 2 % fail; it reports its load and two indicators, and hears three neighbours.
/// </summary>
internal sealed class LargeHistory : IDisposable
{
    /// <summary>2026-03-02 00:00 UTC. The last day ends here, and then an hour is under way.</summary>
    private const long End = 1_772_409_600_000_000, MinuteUs = 60_000_000;
    private const int MinutesUnderWay = 20;

    private const string Outcomes = "attempts, attempts - lost // 2 AS prepared, attempts - lost AS completed, "
        + "lost // 2 AS rejected, lost - lost // 2 AS cancelled, attempts // 40 AS ping_pongs, "
        + "1 - lost / attempts AS success_rate, [8191, 10239, 12287] AS prepare_bucket_us, "
        + "[attempts // 3, attempts // 2, attempts // 6] AS prepare_bucket_counts, "
        + "[40959, 49151] AS execute_bucket_us, [attempts // 2, attempts // 2] AS execute_bucket_counts";

    private const string Cause = "'cancelled' AS outcome, false AS conditional";

    private readonly FolderWriter _writer;
    private readonly Database _database;

    public LargeHistory(string path, int cells)
    {
        _writer = new FolderWriter(path, new HistoryOptions());
        _database = new Database(Environment.ProcessorCount, _writer.NewDraft(), TimeZoneInfo.Utc);
        int side = (int)Math.Sqrt(cells / 3);
        _database.Run($"""
            CREATE MACRO draw(a, b, n) AS (hash(a * 1000003 + b) % n::UBIGINT)::BIGINT;
            CREATE TABLE cells AS SELECT i, '001-01-' || ((10000 + i // 3) * 256 + i % 3 + 1) AS cell,
                '001-01-' || (10000 + i // 3) AS enb, 'Site ' || (i // 3) || ' ' || 'ABC'[i % 3 + 1] AS cell_name,
                i % 504 AS pci, 1300 AS earfcn, 50 + i // 3 // {side} * 0.01 AS latitude,
                10 + i // 3 % {side} * 0.016 AS longitude
            FROM range({cells}) numbers(i);
            CREATE TABLE relations AS SELECT a.i * 10 + n AS r, a.cell AS source_cell, b.cell AS target_cell,
                a.enb AS source_enb, b.enb AS target_enb, a.cell_name AS source_name, b.cell_name AS target_name, b.pci
            FROM (
                SELECT *, unnest(range(10)) AS n, i + unnest([3, 4, -3, -4, {3 * side}, {(3 * side) + 1},
                    {(3 * side) + 3}, -{3 * side}, -{(3 * side) + 1}, -{(3 * side) + 3}]) AS other
                FROM cells) a
            JOIN cells b ON b.i = other
            ORDER BY source_cell, target_cell
            """);
    }

    public void Write(int days, int hourlyDays)
    {
        long start = End - (days * Calendar.DayUs), hoursFrom = End - (hourlyDays * Calendar.DayUs);
        WriteStanding(start);
        for (long day = start; day < End; day += Calendar.DayUs)
        {
            Console.Error.WriteLine($"making {_writer.Folder.Calendar.DateOf(day)}");
            WriteWindows(Tier.Daily, new Period(day, day + Calendar.DayUs), isSealed: day < hoursFrom);
            for (long hour = day; day >= hoursFrom && hour < day + Calendar.DayUs; hour += Calendar.HourUs)
            {
                WriteWindows(Tier.Hourly, new Period(hour, hour + Calendar.HourUs), isSealed: true);
            }
        }

        for (long minute = End; minute < End + (MinutesUnderWay * MinuteUs); minute += MinuteUs)
        {
            WriteWindows(Tier.Rows, new Period(minute, minute + MinuteUs), isSealed: false);
        }
    }

    public void Dispose()
    {
        _database.Dispose();
        _writer.Dispose();
    }

    private void WriteStanding(long start)
    {
        string draft = _writer.NewDraft(), time = $"{SqlText.Time(start)} AS time";
        _database.Save(
            "SELECT *, cell_name AS name, 'Site ' || (i // 3) AS site, 'Region ' || (i // 2500) AS region, "
            + "'Vendor ' || (i // 7500 % 2) AS vendor FROM cells", draft);
        _writer.Replace(_writer.Folder.InventoryPath, [], (draft, "inventory.parquet"));
        var instant = new Period(start, start + 1);
        Put(TopologyTables.Cells, Tier.Rows, instant, $"SELECT {time}, *, 'active' AS state FROM cells");
        Put(TopologyTables.Neighbours, Tier.Rows, instant, $"""
            SELECT {time}, source_cell AS cell, target_cell AS neighbour_cell, 'eutra' AS radio, 'listed' AS state
            FROM relations
            """);
        Put(HealthTables.Findings, Tier.Rows, instant, $"""
            SELECT {time}, time AS opened_time, r::VARCHAR AS finding, 'opened' AS state, 'low_success_rate' AS kind,
                'major' AS severity, source_cell AS cell, target_cell AS other_cell, 'Handovers fail.' AS text
            FROM relations WHERE r % 500 = 0
            """);
    }

    private void WriteWindows(Tier tier, Period unit, bool isSealed)
    {
        long minutes = unit.Length / MinuteUs, seed = unit.From / MinuteUs % 1_000_000;
        string start = $"{SqlText.Time(unit.From)} AS window_start";
        void Table(Table table, string rows) => Put(
            table, tier, tier == Tier.Rows ? unit with { To = unit.From + 1 } : unit, $"SELECT {start}, {rows}",
                isSealed);
        string Sums(string name, string source, string target) => $"""
            {name}, direction, {Outcomes} FROM (
                SELECT {source} AS {name}, 'outgoing' AS direction, sum(attempts)::INT AS attempts,
                    sum(lost)::INT AS lost
                FROM kpi GROUP BY ALL
                UNION ALL SELECT {target}, 'incoming', sum(attempts)::INT, sum(lost)::INT FROM kpi GROUP BY ALL)
            ORDER BY 2, 3
            """;
        _database.Run($"""
            CREATE OR REPLACE TABLE kpi AS FROM (
                SELECT *, (draw(r, 0, 140) * {minutes} + draw(r, {seed}, 1000)) // 1000 AS attempts,
                    if(r % 500 = 0, 400, draw(r, {seed} + 1, 40)) AS permille,
                    (attempts * permille + draw(r, {seed} + 2, 1000)) // 1000 AS lost
                FROM relations)
            WHERE attempts > 0
            """);
        Table(MobilityTables.HandoverKpi, $"source_cell, target_cell, source_name, target_name, {Outcomes} FROM kpi");
        Table(MobilityTables.CellKpi, Sums("cell", "source_cell", "target_cell"));
        Table(MobilityTables.EnbKpi, Sums("enb", "source_enb", "target_enb"));
        Table(MobilityTables.HandoverCauses,
            $"*, {Cause}, 'radioNetwork/unspecified' AS cause, lost AS count FROM kpi WHERE lost > 0");
        Table(HealthTables.FindingEvidence, """
            r::VARCHAR AS finding, lost AS affected, attempts AS total, lost AS harm, lost AS total_harm
            FROM kpi WHERE r % 500 = 0
            """);
        Table(OverlapTable.CellOverlap, $"""
            source_cell AS cell, target_cell AS neighbour_cell, pci AS neighbour_pci, 1300 AS earfcn,
            1300 AS neighbour_earfcn, attempts AS samples, attempts // 2 AS within_6db, lost AS stronger
            FROM kpi WHERE r % 10 < 3
            """);
        Table(HealthTables.Links,
            $"i::VARCHAR AS link, draw(i, {seed}, 9) * {minutes} AS messages_a, messages_a AS messages_b FROM cells");
        Table(EndcTables.SgnbKpi, $"""
            cell AS anchor_cell, {minutes} AS attempts, attempts - draw(i, {seed}, {(minutes / 30) + 1}) AS completed
            FROM cells WHERE i % 3 = 0
            """);
        Table(RadioTables.CellLoad, $"""
            cell, {6 * minutes} AS reports, draw(i, {seed}, 9000) / 100 AS dl_prb_mean, dl_prb_mean / 2 AS ul_prb_mean,
            95 AS dl_prb_max, 60 AS ul_prb_max FROM cells
            """);
        Table(RadioTables.Interference, $"""
            cell, indicator, {minutes * 60_000} AS observed_ms, 100 AS prbs, 10 * ms AS flagged_prb_ms,
            list_resize(list_resize(list_resize([]::INT[], first, 0), first + 10, ms::INT), 100, 0) AS flagged_ms
            FROM (
                SELECT cell, indicator, draw(i, {seed}, 90) AS first, draw(i, {seed}, 9000) * {minutes} AS ms
                FROM cells, unnest(['dl_rntp', 'ul_overload_high']) labels(indicator) ORDER BY indicator, cell)
            """);
        if (tier != Tier.Hourly)
        {
            Put(StoredTables.FailedHandovers, Tier.Rows, unit, $"""
                SELECT make_timestamptz({unit.From} + draw(r, n, {unit.Length})) AS end_time, end_time AS start_time, *,
                    {Cause}, draw(r, n + {seed}, 4000000) AS mme_ue_s1ap_id
                FROM (SELECT *, unnest(range(lost)) AS n FROM kpi)
                """);
        }
    }

    /// <summary>Writes rows with all of a table's columns. Those that the query lacks are null.</summary>
    private void Put(Table table, Tier tier, Period period, string query, bool isSealed = false)
    {
        string draft = _writer.NewDraft();
        string columns = SqlText.Join(table.Columns.Select(column =>
            $"{SqlText.Name(column.Name)}::{SqlText.TypeOf(table, column, tier)} AS {SqlText.Name(column.Name)}"));
        _database.Save(
            $"SELECT {columns} FROM (({query}) UNION ALL BY NAME FROM {SqlText.Read(table, tier, [])})", draft,
            Database.RowsInGroupOf(table));
        _writer.Replace(
            _writer.Folder.PartitionOf(table, tier, period.From), [],
                (draft, HistoryFile.NewName(period, 1, isSealed)));
    }
}
