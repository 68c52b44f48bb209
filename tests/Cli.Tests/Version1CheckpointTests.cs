using System.IO.Compression;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

/// <summary>
/// State that the first release wrote goes on to the rows of an uninterrupted analysis, in the tables and columns
/// that it knew. Samples/README.md says what is open in it.
/// </summary>
[EndToEnd]
public sealed class Version1CheckpointTests : IDisposable
{
    /// <summary>The clock at the stop lies between these seconds of the capture.</summary>
    private const double BeforeStop = 87.3, AfterStop = 88;

    private static readonly Lazy<List<string>> Uninterrupted = new(() =>
    {
        using var folder = Unpack();
        return Analyse(folder["in"], folder["out"]);
    });

    private readonly TempFolder _folder = Unpack();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("run-1")]
    [InlineData("run-3", "--http", "0")]
    public void A_run_goes_on_with_all_that_was_open(string sample, params string[] flags)
    {
        Succeed(["run", .. Watch(sample), "--out", _folder["out"], .. Flags, .. flags]);

        List<string> written = RowsIn(_folder["out"]);
        AssertSame(Uninterrupted.Value, written, since: AfterStop);
        Assert.DoesNotContain(written.Of("handovers"), row => (DateTimeOffset)row["end_time"] < At(BeforeStop));
        Assert.Contains(written.Of("cells"), row => (string)row["state"] == "deleted");
        AssertNoFindingOpensAgain(sample, written);
        if (flags is not [])
        {
            AssertThePageIsInTheHistory(_folder[$"{sample}/state/history"]);
        }
    }

    [Fact]
    public void A_probe_sends_its_spool_and_goes_on()
    {
        using var kafka = new MockKafka();
        kafka.CreateTopic("x2stream.events", partitions: 4);

        Succeed(["forward", .. Watch("forward-2"), "--window", "10s", "--probe", "a", "--kafka", kafka.Brokers]);
        Succeed(
        [
            "aggregate", "--kafka", kafka.Brokers, "--probes", "a", "--exit-when-idle", "1s", "--out", _folder["out"],
            .. Flags,
        ]);

        AssertSame(Uninterrupted.Value, RowsIn(_folder["out"]), since: 0);
    }

    [Fact]
    public void A_worker_goes_on_from_the_snapshots_and_events_although_a_topic_has_gained_partitions()
    {
        Aggregate("cluster-v1.bin", partitions: 2, Flags);

        List<string> written = RowsIn(_folder["out"]);
        AssertSame(Uninterrupted.Value, written, since: AfterStop);
        Assert.DoesNotContain(written.Of("handovers"), row => (DateTimeOffset)row["end_time"] < At(BeforeStop - 1));
        Assert.Empty(written.Of("gaps"));
        AssertNoFindingOpensAgain("kafka", written);
    }

    [Fact]
    public void A_groups_findings_go_on_where_they_are_judged_today_and_verdicts_on_their_way_get_their_rows()
    {
        Aggregate("group-v1.bin", partitions: 4, ["--format", "jsonl"]);

        List<string> written = RowsIn(_folder["out"]);
        JsonNode[] due = Stored("due"), inherited = [.. Stored("findings"), .. due];
        Assert.Equal(due.Select(Columns), written.Of("findings").Where(IsInherited).Select(Columns).Order());

        // Today's rules have taken each over: they add to its evidence, and open no second one.
        Assert.Equal(
            ["low_success_rate", "missing_neighbour", "ping_pong", "too_early", "uplink_interference", "wrong_cell"],
            written.Of("finding_evidence").Where(IsInherited).Select(row => (string)row["kind"]).Distinct().Order());
        Assert.Empty(written.Of("findings").Where(row => !IsInherited(row)).Select(row => (string)row["kind"])
            .Intersect(inherited.Select(row => (string)row["kind"])));

        JsonNode[] Stored(string name) =>
            [.. File.ReadLines(_folder[$"kafka/{name}.jsonl"]).Select(row => JsonNode.Parse(row))];

        bool IsInherited(JsonNode row) => inherited.Any(old => (string)old["finding"] == (string)row["finding"]);

        static string Columns(JsonNode row) => string.Join(' ',
            "time finding state kind severity cell other_cell enb other_enb".Split(' ').Select(name => row[name]));
    }

    [Fact]
    public void A_listener_that_was_killed_marks_its_gap_and_goes_on()
    {
        string[] kept = ["--state", _folder["listen-2/state"], "--out", _folder["out"], .. Flags];
        using var service = ServiceProcess.Run(["--listen", "0", "--exit-when-idle", "2s", .. kept]);
        using var unpacker = new ZstdSharp.Decompressor();
        service.Send(unpacker.Unwrap(File.ReadAllBytes(_folder["in/b.pcap.zst"])).ToArray());
        service.Ends();

        List<string> written = RowsIn(_folder["out"]);
        Assert.InRange(written.Of("gaps").Min(row => (DateTimeOffset)row["start_time"]), At(BeforeStop), At(AfterStop));
        Assert.Equal(
            Project(Uninterrupted.Value, "handovers", ["start_time", "target_cell", "outcome"], since: 110),
            Project(written, "handovers", ["start_time", "target_cell", "outcome"], since: 110));
        AssertNoFindingOpensAgain("listen-2", written);
    }

    /// <summary>What that release's page kept: rows from before the stop, which this run has not written.</summary>
    private static void AssertThePageIsInTheHistory(string history)
    {
        string before = $"time < '{At(BeforeStop):O}'";
        Finished kept = Outside.Run(Outside.X2Stream, "query", "--history", history, $"""
            SELECT (SELECT count(DISTINCT cell) FROM cells
                    WHERE {before} AND dl_prbs = 100 AND broadcast_plmns = '001-01'),
                (SELECT count(neighbour_cell) > 21 FROM neighbours WHERE {before}),
                (SELECT bool_or(kind = 'pci_collision' AND text LIKE '%PCI%') FROM findings WHERE {before})
            """);
        Assert.EndsWith("21,true,true\r\n", kept.Errors + kept.Output);
    }

    private static TempFolder Unpack()
    {
        var folder = new TempFolder();
        ZipFile.ExtractToDirectory(Sample("checkpoints-v1.bin"), folder.Path);
        return folder;
    }

    private static string Sample(string name) =>
        Path.Combine(Outside.Repository, "tests", "Cli.Tests", "Samples", name);

    private static void Succeed(string[] arguments)
    {
        Finished finished = Outside.Run(Outside.X2Stream, arguments);
        Assert.True(finished.ExitCode == 0, finished.Errors);
    }

    /// <summary>Some columns of the rows that an analysis writes once its clock has passed a second.</summary>
    private static string[] Project(List<string> rows, string table, string[] columns, double since) =>
    [
        .. rows.Of(table)
            .Where(row => At(since) < (row["window_start"] is { } start
                ? ((DateTimeOffset)start).AddSeconds(10)
                : (DateTimeOffset)(row["end_time"] ?? row["time"])))
            .Select(row => $"{table} {string.Join(' ', columns.Select(name => $"{name}={row[name]?.ToJsonString()}"))}")
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>Runs a worker on a sample's topics, of which that of the snapshots has gained partitions.</summary>
    private void Aggregate(string sample, int partitions, string[] flags)
    {
        using var kafka = new MockKafka();
        ZipFile.ExtractToDirectory(Sample(sample), _folder.Path);
        foreach (DirectoryInfo topic in new DirectoryInfo(_folder["kafka"]).GetDirectories())
        {
            kafka.CreateTopic(topic.Name, topic.Name.EndsWith("snapshots", StringComparison.Ordinal) ? 5 : partitions);
            kafka.Repeat(topic.GetFiles().OrderBy(file => file.Name).Select(file => new ConsumeResult<byte[], byte[]>
            {
                TopicPartitionOffset = new(topic.Name, file.Name[0] - '0', Offset.Unset),
                Message = new() { Value = File.ReadAllBytes(file.FullName) },
            }));
        }

        Succeed(
        [
            "aggregate", "--kafka", kafka.Brokers, "--probes", "a", "--exit-when-idle", "1s", "--out", _folder["out"],
            .. flags,
        ]);
    }

    private string[] Watch(string sample) =>
        ["--watch", _folder["in"], "--state", _folder[$"{sample}/state"], "--exit-when-idle", "500ms"];

    /// <summary>Findings are left out, since the rules of that release judged their past.</summary>
    private void AssertSame(List<string> expected, List<string> written, double since)
    {
        string[] Known(List<string> rows) =>
        [
            .. File.ReadLines(_folder["columns.txt"]).Select(line => line.Split(' '))
                .Where(table => table[0] != "findings")
                .SelectMany(table => Project(rows, table[0], table[1].Split(','), since)),
        ];

        (string[] wanted, string[] found) = (Known(expected), Known(written));
        Assert.True(wanted.Length > 1000);
        Assert.True(wanted.SequenceEqual(found), string.Join('\n',
            [.. wanted.Except(found).Take(5).Select(row => $"missing: {row}"),
                .. found.Except(wanted).Take(5).Select(row => $"wrong: {row}")]));
    }

    private void AssertNoFindingOpensAgain(string sample, List<string> written)
    {
        string[] open =
            [.. File.ReadLines(_folder[$"{sample}/findings.jsonl"]).Select(row => Subject(JsonNode.Parse(row)))];

        Assert.NotEmpty(open);
        Assert.Empty(
            written.Of("findings").Where(row => (string)row["state"] == "opened").Select(Subject).Intersect(open));

        static string Subject(JsonNode row) => $"{row["kind"]} {row["cell"]} {row["other_cell"]}";
    }
}
