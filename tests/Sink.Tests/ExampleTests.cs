using System.Text.Json;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

/// <summary>Runs the consumers in examples/ as they stand.</summary>
public sealed class ExampleTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly RowBatch _kpi = new(MobilityTables.HandoverKpi);

    public ExampleTests()
    {
        AddKpi(minute: 0, source: 1, target: 2, attempts: 10, completed: 9, [1000, 2000], [8, 2]);
        AddKpi(minute: 1, source: 1, target: 2, attempts: 2, completed: 0, [8000], [1]);
        AddKpi(minute: 1, source: 1, target: 3, attempts: 9, completed: 9, [2000, 4000], [8, 1]);
        AddKpi(minute: 2, source: 2, target: 1, attempts: 4, completed: 3, [500], [4]);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("worst-relations.sql", "001-01-257|001-01-513|12|3|0.75", "001-01-513|001-01-257|4|1|0.75")]
    [InlineData("latency.sql", "001-01-257|20|2000|4000", "001-01-513|4|500|500")]
    public void DuckDB_queries_the_files(string example, string first, string second)
    {
        using var sink = new FolderSink(_folder["x2stream-out"], FileFormat.Parquet);
        sink.Write(_kpi);
        sink.Complete();

        Assert.Equal([first, second], RunSql(example));
    }

    [Fact]
    public void DuckDB_counts_a_topics_repeated_rows_once()
    {
        using MockKafka kafka = Send(_kpi, _kpi);
        using var reader = new TopicReader(KafkaSettings.Load(kafka.Brokers), "x2stream.handover_kpi");
        foreach (var record in reader.ReadToEnd())
        {
            File.AppendAllBytes(_folder["handover_kpi.jsonl"], JsonLinesWriter.Convert(record.Message.Value));
        }

        Assert.Equal(8, File.ReadAllLines(_folder["handover_kpi.jsonl"]).Length);
        Assert.Equal(["1699999200000000|25|0.84"], RunSql("topic.sql"));
    }

    [Fact]
    public void JavaScript_reads_a_topic()
    {
        string node = Outside.Program("node"), script = InstallJavaScript();
        RowBatch rows = SampleRows.Of(MobilityTables.HandoverKpi, 300);
        using MockKafka kafka = Send(rows);
        using var files = new FolderSink(_folder.Path, FileFormat.Jsonl);
        files.Write(rows);
        files.Complete();

        Finished consumer = Outside.Run(node, script, kafka.Brokers, "handover_kpi");
        Assert.Equal((0, ""), (consumer.ExitCode, consumer.Errors));
        Assert.Equal(
            File.ReadAllLines(_folder["handover_kpi.jsonl"]).Select(Comparable).Order(),
            consumer.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(Comparable).Order());
    }

    /// <summary>JavaScript has one type of number, and its dates end at milliseconds.</summary>
    private static string Comparable(string line) => string.Join('|', JsonElement.Parse(line).EnumerateObject().Select(
        column => column.Value.ValueKind switch
        {
            JsonValueKind.Number => $"{column.Name}={column.Value.GetDouble()}",
            JsonValueKind.String when column.Name == "window_start" => column.Value.GetString()[..23],
            _ => $"{column.Name}={column.Value}",
        }));

    /// <summary>Installs a copy among the build's output, where the packages stay for the next run.</summary>
    private static string InstallJavaScript()
    {
        string copy = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "javascript")).FullName;
        foreach (string file in Directory.GetFiles(Path.Combine(Outside.Repository, "examples", "javascript")))
        {
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)), overwrite: true);
        }

        Finished npm = Outside.Run(
            Outside.Program("npm"), "install", "--prefix", copy, "--prefer-offline", "--no-audit", "--ignore-scripts");
        Assert.SkipWhen(npm.ExitCode != 0 && !Outside.InCi, $"npm cannot install the packages: {npm.Errors}");
        Assert.True(npm.ExitCode == 0, npm.Errors);
        return Path.Combine(copy, "consume.js");
    }

    private static MockKafka Send(params RowBatch[] batches)
    {
        var kafka = new MockKafka();
        using var sink = KafkaSink.Connect(KafkaSettings.Load(kafka.Brokers));
        Array.ForEach(batches, sink.Write);
        sink.Complete();
        return kafka;
    }

    private List<string> RunSql(string example) => ReadBack.Query(
        $"SET file_search_path = '{_folder.Path}';\n"
        + File.ReadAllText(Path.Combine(Outside.Repository, "examples", "duckdb", example)));

    private void AddKpi(int minute, int source, int target, int attempts, int completed, int[] bounds, int[] counts) =>
        SampleRows.Add(
            _kpi, ("window_start", SampleRows.StartUs + (minute * 60_000_000L)),
            ("source_cell", SampleRows.Cell(source).Code), ("target_cell", SampleRows.Cell(target).Code),
            ("attempts", attempts), ("completed", completed),
            ("prepare_bucket_us", bounds), ("prepare_bucket_counts", counts));
}
