using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History.Layout;
using static X2Stream.History.Tests.Rows;

namespace X2Stream.History.Tests;

public sealed class RollupTests : IDisposable
{
    private readonly TestHistory _history = new();

    public void Dispose() => _history.Dispose();

    [Fact]
    public void Rates_come_from_sums_and_percentiles_from_merged_histograms()
    {
        static RowBatch Kpi(int minute, int attempts, int completed, int[] bounds, int[] counts) => Of(
            "handover_kpi", ("window_start", Minute(minute)), ("target_cell", Cell(2)), ("attempts", attempts),
            ("prepared", completed), ("completed", completed), ("success_rate", (double)completed / attempts),
            ("prepare_bucket_us", bounds), ("prepare_bucket_counts", counts), ("prepare_p50_us", bounds[0]),
            ("target_name", $"Name {minute}"), ("partial", minute == 1));
        _history.Add([Kpi(0, 2, 1, [900], [1]), Kpi(1, 98, 19, [100, 900], [17, 2]), Kpi(60, 1, 0, [5000], [20])]);

        const string Columns = "window_start, source_cell, attempts, success_rate, execution_rate, prepare_bucket_us, "
            + "prepare_bucket_counts, prepare_p50_us, prepare_p95_us, execute_bucket_us, execute_p50_us, "
            + "target_name, partial";
        Assert.Equal(
            [
                """2026-03-02T08:00:00.000000Z,,100,0.2,1.0,"[100,900]","[17,3]",100,900,"[]",,Name 1,true""",
                """2026-03-02T09:00:00.000000Z,,1,0.0,,"[5000]","[20]",5000,5000,"[]",,Name 60,false""",
            ],
            _history.Ask($"SELECT {Columns} FROM handover_kpi_hourly ORDER BY 1"));
        Assert.Equal(
            ["""2026-03-02T00:00:00.000000Z,"[100,900,5000]","[17,3,20]",900,5000"""],
            _history.Ask("SELECT window_start, COLUMNS('^prepare_[bp]') FROM handover_kpi_daily"));
    }

    [Fact]
    public void Means_are_weighed_and_lists_of_any_length_are_summed_by_place()
    {
        static RowBatch Load(int minute, int reports, double? mean, int? max) => Of(
            "cell_load", ("window_start", Minute(minute)), ("cell", Cell(1)), ("reports", reports),
            ("dl_prb_mean", mean), ("dl_prb_max", max));
        static RowBatch Flags(int minute, int enb, int[] flagged) => Of(
            "interference", ("window_start", Minute(minute)), ("cell", Cell(enb)), ("flagged_ms", flagged));
        _history.Add(
        [
            Load(0, 1, 10, 10), Load(1, 3, 50, 70), Load(2, 5, null, null),
            Flags(0, 1, [1, 2]), Flags(1, 1, [10, 20, 30]), Flags(0, 2, [7]), Flags(0, 3, []),
        ]);

        Assert.Equal(
            ["9,40.0,70,"], _history.Ask("SELECT reports, dl_prb_mean, dl_prb_max, ul_prb_mean FROM cell_load_daily"));
        Assert.Equal(
            ["\"[11,22,30]\"", "\"[7]\"", "\"[]\""],
            _history.Ask("SELECT flagged_ms FROM interference_daily ORDER BY cell"));
    }

    [Fact]
    public void Every_table_of_windows_rolls_up_with_its_own_columns()
    {
        Table[] tables = [.. Catalog.All.Where(table => table.IsWindowed)];
        static RowBatch Filled(Table table, int minute) => new RowBatch(table).With(
        [
            .. table.Columns.Select(column => (column.Name, column.Type switch
            {
                ColumnType.Time => Minute(minute),
                ColumnType.Int32 or ColumnType.Int64 => int.MaxValue,
                ColumnType.Real => 0.5,
                ColumnType.Int32List => new[] { 3 },
                _ => (object)null,
            })),
        ]);
        _history.Add(tables.SelectMany(table => new[] { Filled(table, 0), Filled(table, 1), Filled(table, 61) }));

        Assert.All(tables, table =>
        {
            Assert.DoesNotContain(table.Columns, column => column is { Type: ColumnType.Real, Rollup: null });
            string[] counts =
                [.. table.Columns.Where(c => Sql.RollupSql.IsSummed(table, c)).Select(c => $"\"{c.Name}\"")];
            Assert.Equal(
                [string.Join(',', counts.Select(_ => 3L * int.MaxValue))],
                _history.Ask($"SELECT {string.Join(", ", counts)} FROM {table.Name}_daily"));
            Assert.Equal(
                table.Columns.Select(column => column.Name),
                _history.Ask($"SELECT column_name FROM (DESCRIBE '{_history.Files($"{table.Name}_hourly")[0]}')")
                    .Where(name => name != "date"));
        });
    }

    [Theory]
    [InlineData("Europe/Stockholm", "2026-03-27T23:00Z", 23)]
    [InlineData("Europe/Stockholm", "2026-10-23T22:00Z", 25)]
    [InlineData("America/Havana", "2026-03-07T05:00Z", 23)] // That day has no midnight.
    [InlineData("America/Havana", "2026-10-31T04:00Z", 25)] // That day has two.
    [InlineData("Asia/Kathmandu", "2026-03-01T18:15Z", 24)]
    public void Days_are_those_of_the_zone(string name, string firstMidnight, int hoursInSecondDay)
    {
        TimeZoneInfo zone = TimeZoneInfo.FindSystemTimeZoneById(name);
        RowBatch rows = Empty("sgnb_kpi");
        for (int quarter = 0; quarter < 4 * (24 + hoursInSecondDay + 24); quarter++)
        {
            rows.With(("window_start", Time(firstMidnight) + (quarter * Calendar.QuarterUs)), ("attempts", 1));
        }

        using var inUtc = new TestHistory();
        _history.Add([rows], new HistoryOptions { Zone = zone, KeepRows = TimeSpan.FromDays(9) });
        inUtc.Add([rows], new HistoryOptions { KeepRows = TimeSpan.FromDays(9) });

        const string Days = "SELECT attempts FROM sgnb_kpi_daily ORDER BY window_start";
        Assert.Equal(["96", $"{4 * hoursInSecondDay}", "96"], _history.Ask(Days));
        Assert.Equal(_history.Ask(Days), inUtc.Ask(Days, zone));
        Assert.Equal(["4"], _history.Ask("SELECT DISTINCT attempts FROM sgnb_kpi_hourly"));
        Assert.Equal(3, Directory.GetDirectories($"{_history.Path}/sgnb_kpi").Length);
    }

    [Fact]
    public void Rows_that_are_not_rolled_up_yet_count_in_the_hours_and_days()
    {
        static RowBatch Kpi(int minute, int attempts) =>
            Of("handover_kpi", ("window_start", Minute(minute)), ("attempts", attempts), ("completed", 1));
        _history.Add([Kpi(0, 1), Kpi(70, 10)]);
        _history.Add([Kpi(71, 100), Kpi(1500, 1000)], new HistoryOptions { Stopping = new CancellationToken(true) });
        string[] Sums() => _history.Ask("FROM handover_kpi_hourly UNION ALL FROM handover_kpi_daily ORDER BY ALL");
        string[] asked = Sums();

        Assert.Single(_history.Files("handover_kpi_daily"));
        Assert.Equal(["1", "110", "1000"], _history.Ask("SELECT attempts FROM handover_kpi_hourly ORDER BY 1"));
        Assert.Equal(["111", "1000"], _history.Ask("SELECT attempts FROM handover_kpi_daily ORDER BY 1"));
        _history.Add([Kpi(0, 1)]);
        Assert.Equal(2, _history.Files("handover_kpi_daily").Length);
        Assert.Equal(asked, Sums());
    }
}
