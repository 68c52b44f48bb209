using Apache.Arrow;
using Apache.Arrow.Types;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.History.Sql;
using static X2Stream.History.Tests.Rows;

namespace X2Stream.History.Tests;

public sealed class WritingTests : IDisposable
{
    private const int Day = 1440;

    private readonly TestHistory _history = new();

    public void Dispose() => _history.Dispose();

    [Fact]
    public void The_same_rows_again_change_no_file()
    {
        RowBatch[] rows =
            [Additions(0, 1, 1, Day), Of("handovers", ("end_time", Minute(1)), ("qcis_requested", new int[2]))];
        _history.Add(rows);
        string[] files = _history.Files();

        _history.Add(rows);

        Assert.Equal(files, _history.Files());
        Assert.Equal(["3", "3", "3"], Totals());
        Assert.Equal(["1"], _history.Ask("SELECT count(*) FROM handovers"));
        Assert.Empty(_history.Warnings);
    }

    [Fact]
    public void A_later_row_replaces_one_with_its_key_and_says_so()
    {
        _history.Add([Additions(0, 1, 2)]);
        _history.Add([Additions(1, 3).With(("window_start", Minute(2)), ("attempts", 100))]);

        Assert.Equal(["103", "103", "103"], Totals());
        Assert.StartsWith("1 rows replaced", Assert.Single(_history.Warnings));
    }

    [Fact]
    public void Each_tier_expires_in_its_time_and_the_next_keeps_the_totals()
    {
        var options = new HistoryOptions
        {
            KeepRows = TimeSpan.FromDays(1),
            KeepHours = TimeSpan.FromDays(3),
            KeepDays = TimeSpan.FromDays(5),
        };
        RowBatch[] rows =
        [
            Additions([.. Enumerable.Range(0, 8).Select(day => day * Day)]),
            Of("handovers", ("end_time", Minute(0))), Of("cells", ("time", Minute(0)), ("cell", Cell(1))),
        ];
        _history.Add(rows, options);

        Assert.Equal(["2", "4", "6"], Totals());
        Assert.Equal(["0,1"], _history.Ask("SELECT (SELECT count(*) FROM handovers), (SELECT count(*) FROM cells)"));
        _history.Add(rows, options);
        Assert.Equal(["2", "4", "6"], Totals());
        Assert.StartsWith("4 rows were not added", Assert.Single(_history.Warnings));
    }

    [Fact]
    public void Old_captures_can_be_added_to_a_newer_history_and_a_wrong_clock_expires_nothing_recent()
    {
        long now = DateTimeOffset.UtcNow.ToUnixTimeSeconds() / 60 * MinuteUs;
        _history.Add([Empty("sgnb_kpi").With(("window_start", now), ("attempts", 1))
            .With(("window_start", Time("2100-01-01T00:00Z")), ("attempts", 1))]);
        _history.Add([Additions(-400 * Day)]);
        _history.Add([Additions((-400 * Day) + 1)]);

        Assert.Equal(["4", "4", "4"], Totals());
    }

    [Fact]
    public void At_its_size_the_oldest_rows_go_first_and_the_days_last()
    {
        RowBatch rows = Additions([.. Enumerable.Range(0, 2 * Day / 10).Select(n => 10 * n)]);
        _history.Add([rows]);
        long Bytes(string tier = "") => _history.Files(tier).Sum(file => new FileInfo(file).Length);
        long cap = Bytes() - Bytes("sgnb_kpi/date=2026-03-02");

        _history.Add([Additions(0)], new HistoryOptions { MaxBytes = cap });
        Assert.Equal(["192", "288", "288"], Totals());
        _history.Add([Additions(Day)], new HistoryOptions { MaxBytes = Bytes("sgnb_kpi_daily") });

        Assert.Equal(["0", "0", "288"], Totals());
        Assert.Contains(_history.Warnings, warning => warning.Contains("--history-size"));
    }

    [Fact]
    public async Task Readers_see_each_row_once_while_files_are_added_and_merged()
    {
        const int Windows = 40;
        _history.Add([Additions(0)]);
        Task writer = Task.Run(
            () => Enumerable.Range(1, Windows / 4).ToList().ForEach(n =>
                _history.Add([Additions([.. Enumerable.Range((4 * n) - 3, 4)])])),
            TestContext.Current.CancellationToken);
        using var other = new Database(1, $"{_history.Path}-spill", TimeZoneInfo.Utc);
        do
        {
            Assert.All(Totals(), total => Assert.Equal(1, int.Parse(total, null) % 4));
            try
            {
                // As another program reads: by a pattern. It may lose a file to a merge, and never gets a wrong sum.
                Assert.Equal(1, other.Number($"SELECT count(*) FROM '{_history.Path}/sgnb_kpi/*/*.parquet'") % 4);
            }
            catch (SqlException error)
            {
                Assert.Contains("IO Error", error.Message);
            }
        }
        while (!writer.IsCompleted);
        await writer;

        Assert.Equal(["41", "41", "41"], Totals());
        Assert.Single(_history.Files("sgnb_kpi"));
    }

    [Fact]
    public void What_a_kill_leaves_behind_is_finished_or_undone()
    {
        _history.Add([Additions(0, Day)]);
        using (var other = new TestHistory())
        {
            // A file that was committed, and imported only in part
            other.Add([Additions(0, 1)]);
            File.Copy(other.Files("sgnb_kpi")[0], $"{_history.Path}/_work/inbox/7.sgnb_kpi.parquet");
        }

        File.WriteAllText($"{_history.Path}/_work/inbox/.sgnb_kpi.partial", "half");
        Directory.CreateDirectory($"{_history.Path}/_work/moved");
        Directory.Move(
            $"{_history.Path}/sgnb_kpi/date=2026-03-03", $"{_history.Path}/_work/moved/sgnb_kpi+date=2026-03-03");

        _history.Add([]);

        Assert.Equal(["3", "3", "3"], Totals());
        Assert.Empty(Directory.GetFiles($"{_history.Path}/_work/inbox"));
    }

    [Fact]
    public void Rows_of_other_releases_lack_some_columns_and_keep_the_ones_they_add()
    {
        static RecordBatch Batch(string name, IArrowArray values) => new RecordBatch.Builder()
            .Append("window_start", true, new TimestampArray.Builder(TimeUnit.Microsecond, "UTC")
                .Append(DateTimeOffset.FromUnixTimeMilliseconds(Minute(name.Length) / 1000)).Build())
            .Append(name, true, values).Build();
        using (HistorySink sink = _history.Open())
        {
            sink.Write(EndcTables.SgnbKpi, Batch("attempts", new Int32Array.Builder().Append(5).Build()));
            sink.Write(EndcTables.SgnbKpi, Batch("later", new StringArray.Builder().Append("new").Build()));
            Assert.Throws<InvalidDataException>(
                () => sink.Write(EndcTables.SgnbKpi, Batch("attempts", new StringArray.Builder().Append("5").Build())));
            sink.Write(Additions(0));
            sink.Complete();
        }

        Assert.Equal(["6", "6", "6"], Totals());
        Assert.Equal(["new"], _history.Ask($"SELECT max(later) FROM '{Assert.Single(_history.Files("sgnb_kpi"))}'"));
    }

    [Fact]
    public void A_damaged_file_holds_up_no_other_table_and_is_named()
    {
        _history.Add([]);
        File.WriteAllText($"{_history.Path}/_work/inbox/1.cells.parquet", "damaged");

        Assert.Contains("1.cells.parquet", Assert.Throws<IOException>(() => _history.Add([Additions(0)])).Message);
        Assert.Equal(["1", "1", "1"], Totals());
    }

    [Fact]
    public void A_history_takes_one_writer_and_keeps_its_window_and_zone()
    {
        var hourly = new HistoryOptions { Window = TimeSpan.FromHours(1) };
        using (_history.Open(hourly))
        {
            Assert.Contains("another process", Assert.Throws<IOException>(() => _history.Open()).Message);
        }

        _history.Add([]);
        Assert.All(
            [hourly with { Window = TimeSpan.FromMinutes(1) },
                hourly with { Zone = TimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo") }],
            other => Assert.Contains(
                "--window 3600s and --time-zone UTC",
                Assert.Throws<InvalidDataException>(() => _history.Open(other)).Message));
    }

    [Theory]
    [InlineData("history.json", """{"version": 2}""", "a later release")]
    [InlineData("history.json", "{", "damaged")]
    [InlineData("notes.txt", "", "is no history")]
    public void A_folder_that_holds_something_else_is_refused(string name, string content, string hint)
    {
        Directory.CreateDirectory(_history.Path);
        File.WriteAllText($"{_history.Path}/{name}", content);

        Assert.Contains(hint, Assert.Throws<InvalidDataException>(() => _history.Open()).Message);
        Assert.Contains(hint, Assert.Throws<InvalidDataException>(() => new HistoryReader(_history.Path)).Message);
    }

    [Fact]
    public void The_last_inventory_that_was_given_stays()
    {
        static HistoryOptions Named(string name) =>
            new() { Inventory = new Inventory([new InventoryCell(Cell(1), name, Region: "North")]) };
        _history.Add([], Named("Old"));
        _history.Add([], Named("O'Hare"));
        _history.Add([]);

        Assert.Equal(
            ["001-01-257,001-01-1,O'Hare,North,"], _history.Ask("SELECT cell, enb, name, region, site FROM inventory"));
    }

    private static RowBatch Additions(params int[] minutes) => minutes.Aggregate(
        Empty("sgnb_kpi"), (rows, minute) => rows.With(("window_start", Minute(minute)), ("attempts", 1)));

    private string[] Totals() => Assert.Single(_history.Ask("""
        SELECT coalesce(COLUMNS(*), 0) FROM (SELECT sum(attempts) a FROM sgnb_kpi),
            (SELECT sum(attempts) b FROM sgnb_kpi_hourly), (SELECT sum(attempts) c FROM sgnb_kpi_daily)
        """)).Split(',');
}
