using Apache.Arrow;
using Apache.Arrow.Ipc;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Tests;

/// <summary>The API for programs that embed the analysis.</summary>
public sealed class AnalysisTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Batches_files_and_summary_agree_and_batches_may_be_kept()
    {
        List<(string Table, RecordBatch Batch)> kept = [];
        AnalysisSummary summary = Analyse(
            Simulated.Capture,
            new() { OutputFolder = _folder["out"], OnBatch = (table, batch) => kept.Add((table, batch)) });

        Assert.True(summary.Frames > summary.X2apMessages && summary.Rows["handovers"] > 500);
        Assert.Equal((0, 0), (summary.Undecodable, summary.Warnings.Count));
        Assert.Equal(summary.ToJson() + "\n", File.ReadAllText(_folder["out/summary.json"]));
        Assert.Equal(Catalog.All.Select(table => table.Name).Order(), summary.Rows.Keys.Order());
        foreach ((string table, long rows) in summary.Rows)
        {
            using var file = new ArrowFileReader(File.OpenRead(_folder[$"out/{table}.arrow"]));
            List<string> stored = LinesOf(table, file);
            Assert.Equal(rows, stored.Count);
            Assert.Equal(
                stored, kept.Where(each => each.Table == table).SelectMany(each => Simulated.Lines(table, each.Batch)));
        }
    }

    [Fact]
    public void The_kafka_records_of_a_whole_analysis_read_back_equal()
    {
        using var kafka = new MockKafka();
        List<string> expected =
            Simulated.RowsOf(new MemoryStream(Simulated.Capture), new() { KafkaBrokers = kafka.Brokers });

        var records = kafka.Read([.. Catalog.All.Select(table => $"x2stream.{table.Name}")]);
        Assert.All(records, record => Assert.InRange(record.Message.Value.Length, 1, 999_999));
        Assert.Equal(
            expected,
            records.SelectMany(
                record => LinesOf(record.Topic["x2stream.".Length..], new ArrowStreamReader(record.Message.Value)))
                .Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_stream_stays_open()
    {
        var capture = new MemoryStream(Simulated.Capture[..24]);
        Assert.Equal(0, Analysis.Run(capture, new(), TestContext.Current.CancellationToken).Frames);
        Assert.True(capture.CanRead);
    }

    [Fact]
    public void A_capture_cut_inside_its_last_record_is_read_with_a_warning()
    {
        AnalysisSummary summary = Analyse(Simulated.Capture[..^5], new());
        Assert.True(summary.Rows["handovers"] > 500);
        Assert.Contains(summary.Warnings, warning => warning.Contains("capture.pcap", StringComparison.Ordinal));
    }

    [Fact]
    public void Each_fault_has_its_documented_exception()
    {
        Assert.Throws<ArgumentException>(() => Analyse([], new() { Window = TimeSpan.Zero }));
        Assert.Throws<ArgumentException>(() => Analyse([], new() { Threads = 0 }));
        Assert.Throws<FormatException>(() => Analyse([], new() { Ies = ["nonsense"] }));
        Assert.Throws<InvalidDataException>(
            () => Analyse("This is no capture, whatever its name says."u8.ToArray(), new()));
        Assert.ThrowsAny<IOException>(
            () => Analysis.Run([_folder["missing.pcap"]], new(), TestContext.Current.CancellationToken));
    }

    [Fact]
    public void What_the_callback_throws_ends_the_analysis() => Assert.Throws<DivideByZeroException>(
        () => Analyse(Simulated.Capture, new() { OnBatch = (_, _) => throw new DivideByZeroException() }));

    [Fact]
    public void A_cancelled_analysis_leaves_no_files()
    {
        Assert.ThrowsAny<OperationCanceledException>(() => Analysis.Run(
            new MemoryStream(Simulated.Capture), new() { OutputFolder = _folder.Path },
            new CancellationToken(canceled: true)));
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Path));
    }

    private static List<string> LinesOf(string table, ArrowStreamReader reader)
    {
        List<string> lines = [];
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            lines.AddRange(Simulated.Lines(table, batch));
        }

        return lines;
    }

    private AnalysisSummary Analyse(byte[] capture, AnalysisOptions options)
    {
        File.WriteAllBytes(_folder["capture.pcap"], capture);
        return Analysis.Run([_folder["capture.pcap"]], options, TestContext.Current.CancellationToken);
    }
}
