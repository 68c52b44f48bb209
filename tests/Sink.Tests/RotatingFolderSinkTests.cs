using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Tests;

public sealed class RotatingFolderSinkTests : IDisposable
{
    private static readonly RowBatch Events = SampleRows.Of(MobilityTables.Handovers, 20);
    private static readonly RowBatch Window = SampleRows.Of(MobilityTables.HandoverKpi, 20);

    private readonly TempFolder _folder = new();
    private readonly ManualClock _clock = new();
    private readonly SinkMonitor _monitor = new();

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(FolderSinkTests.Formats), MemberType = typeof(FolderSinkTests))]
    public void Each_file_is_whole_and_none_is_overwritten_even_if_the_clock_goes_back(FileFormat format)
    {
        RowBatch[] batches = [.. Enumerable.Range(1, 4).Select(seed => SampleRows.Of(Events.Table, 70, seed))];
        foreach (RowBatch[] run in batches.Chunk(2))
        {
            using RotatingFolderSink sink = Open(new(), format);
            Array.ForEach(run, rows => Commit(sink, rows));
            _clock.Now -= TimeSpan.FromHours(1);
        }

        Assert.Equal(
            batches.Select(ReadBack.Rows), Visible(Events).Select(path => ReadBack.File(path, Events.Table, format)));
        Assert.Equal((280, 4), (_monitor.RowsDelivered("handovers"), _monitor.RecordsDelivered("handovers")));
    }

    [Fact]
    public void Windows_appear_within_a_second_while_events_gather()
    {
        using RotatingFolderSink sink = Open(new());
        sink.Write(Window);
        for (int second = 1; second <= 120; second++)
        {
            sink.Write(Events);
            _clock.Now += TimeSpan.FromSeconds(1);
            sink.Flush();
            Assert.Equal((1, second / 60), (Visible(Window).Length, Visible(Events).Length));
        }

        Assert.Equal("handover_kpi-20260131T120001.000Z.arrow", Path.GetFileName(Visible(Window)[0]));
        Assert.Equal(2400, _monitor.RowsDelivered("handovers"));
    }

    [Fact]
    public void A_large_file_ends_early()
    {
        using RotatingFolderSink sink = Open(new() { RotateBytes = 1000 });
        sink.Write(SampleRows.Of(Events.Table, 30_000));
        sink.Flush();

        Assert.Single(Visible(Events));
    }

    [Fact]
    public void What_a_crash_left_is_cleared_but_a_running_writers_file_is_not()
    {
        Directory.CreateDirectory(_folder["cells"]);
        File.WriteAllText(_folder["cells/.cells.partial"], "half");
        using RotatingFolderSink sink = Open(new());
        Assert.Empty(Directory.GetFiles(_folder["cells"]));

        sink.Write(Events);
        Assert.Throws<IOException>(() => Open(new()));
        sink.Complete();
        Assert.Single(Visible(Events));
    }

    [Fact]
    public void Retention_by_age_deletes_old_files_of_any_run_and_nothing_else()
    {
        using (RotatingFolderSink earlier = Open(new(), FileFormat.Csv))
        {
            Commit(earlier, Events);
        }

        File.WriteAllText(_folder["handovers/copy-20200101T000000.000Z.arrow"], "a user's");
        using RotatingFolderSink sink = Open(new() { KeepFor = TimeSpan.FromHours(2) });
        _clock.Now += TimeSpan.FromHours(1);
        Commit(sink, Events);
        _clock.Now += TimeSpan.FromHours(1.5);
        sink.Flush();

        Assert.Equal(
            ["copy-20200101T000000.000Z.arrow", "handovers-20260131T130000.000Z.arrow"],
            Visible(Events).Select(Path.GetFileName));
        Assert.Equal(1, _monitor.FilesExpired);
    }

    [Fact]
    public void Retention_by_size_deletes_the_oldest_of_all_tables()
    {
        using RotatingFolderSink sink = Open(new() { KeepBytes = 50_000 });
        Commit(sink, Window);
        for (int i = 0; i < 10; i++)
        {
            _clock.Now += TimeSpan.FromSeconds(1);
            Commit(sink, Events);
        }

        Assert.Empty(Visible(Window));
        Assert.Equal(50_000 / new FileInfo(Visible(Events)[0]).Length, Visible(Events).Length);
        Assert.EndsWith("120010.000Z.arrow", Visible(Events)[^1]);
    }

    [Fact]
    public void After_a_failure_nothing_is_published()
    {
        using RotatingFolderSink sink = Open(new());
        sink.Write(Window);
        Directory.Delete(_folder["handovers"]);
        File.Create(_folder["handovers"]).Dispose();

        Assert.StartsWith(
            $"Cannot write to {_folder.Path}", Assert.Throws<IOException>(() => sink.Write(Events)).Message);
        Assert.Throws<IOException>(sink.Commit);
        Assert.Empty(Directory.GetFiles(_folder["handover_kpi"]));
    }

    private static void Commit(RotatingFolderSink sink, RowBatch rows)
    {
        sink.Write(rows);
        sink.Commit();
    }

    private RotatingFolderSink Open(RotationOptions options, FileFormat format = FileFormat.Arrow) =>
        new(_folder.Path, format, options with { Clock = _clock, Monitor = _monitor });

    private string[] Visible(RowBatch rows) =>
        [.. Directory.GetFiles(_folder[rows.Table.Name]).Where(path => Path.GetFileName(path)[0] != '.').Order()];

    private sealed class ManualClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = new(2026, 1, 31, 12, 0, 0, TimeSpan.Zero);

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override DateTimeOffset GetUtcNow() => Now;

        public override long GetTimestamp() => Now.Ticks;
    }
}
