using X2Stream.Aggregate.Tables;
using X2Stream.Simulate;

namespace X2Stream.Cli.Tests;

/// <summary>
/// Probes and workers as real processes on the mock cluster, against one analysis of the merged capture.
/// </summary>
[EndToEnd]
public sealed class ScaleOutTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly MockKafka _kafka = new();
    private readonly byte[][] _sites;

    public ScaleOutTests()
    {
        var capture = new MemoryStream();
        new Simulation(new() { Enbs = 14, UesPerEnb = 6, Duration = TimeSpan.FromSeconds(400) })
            .Write(capture, null, CancellationToken.None);
        _sites = CaptureSplit.ByLink(capture.ToArray());
        File.WriteAllBytes(_folder["merged.pcap"], capture.ToArray());
        File.WriteAllBytes(_folder["a.pcap"], _sites[0]);
        File.WriteAllBytes(_folder["b.pcap"], _sites[1]);

        // The mock makes every rebalance last a session, so this is the shortest that a real broker allows.
        File.WriteAllText(_folder["kafka.properties"], "session.timeout.ms=6000\n");
    }

    public void Dispose()
    {
        _kafka.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void Two_probes_and_two_workers_give_the_rows_of_one_analysis()
    {
        Forward("a", _folder["a.pcap"]).Ends();
        Forward("b", _folder["b.pcap"]).Ends();
        using ServiceProcess one = Worker("one", "--exit-when-idle", "2s"),
            two = Worker("two", "--exit-when-idle", "2s");
        one.Ends();
        two.Ends();

        Assert.Equal(Analysed(), Aggregated("one", "two"));
        Assert.NotEmpty(_kafka.Read("x2stream.handover_kpi"));

        // The offsets and snapshots leave nothing for a later worker to do.
        using ServiceProcess late = Worker("late", "--exit-when-idle", "1s");
        late.Ends();
        Assert.Empty(Aggregated("late"));
    }

    [Fact]
    public void They_still_do_when_a_worker_is_killed_and_a_probe_restarted_midway()
    {
        (byte[] early, byte[] late) = CaptureSplit.At(_sites[0], seconds: 200);
        string watched = Directory.CreateDirectory(_folder["watched"]).FullName;
        File.WriteAllBytes(Path.Combine(watched, "1.pcap"), early);
        using ServiceProcess one = Worker("one", "--checkpoint-every", "300ms"), two = Worker("two");
        one.WaitUntil(() => one.Metric("partitions") == 4 && two.Metric("partitions") == 4);

        Forward("b", _folder["b.pcap"]).Ends();
        using (ServiceProcess first = Forward("a", "--watch", watched, "--state", _folder["state"]))
        {
            one.WaitUntil(() => one.Metric("events_total") > 1000 && Aggregated("one").Count > 500);
        }

        one.Kill();
        File.WriteAllBytes(Path.Combine(watched, "2.pcap"), late);
        Forward("a", "--watch", watched, "--state", _folder["state"], "--exit-when-idle", "2s").Ends();
        SortedSet<string> expected = Analysed();
        two.WaitUntil(() => two.Metric("partitions") == 8 && Aggregated("one", "two").Count >= expected.Count);
        Assert.Equal(0, two.Metric("late_events_total"));
        two.Terminate();

        Assert.Equal(expected, Aggregated("one", "two"));
    }

    [Fact]
    public void A_probe_that_stays_silent_is_left_out_with_a_metric_and_a_mark()
    {
        Forward("a", _folder["a.pcap"]).Ends();
        using ServiceProcess worker = Worker("one", "--probe-timeout", "1s");
        worker.WaitUntil(() => worker.Metric("probe_silent{probe=\"b\"}") == 1
            && Aggregated("one").Any(row => row.StartsWith("enb_kpi", StringComparison.Ordinal)));
        Assert.Equal(0, worker.Metric("probe_silent{probe=\"a\"}"));
        worker.Terminate();

        SortedSet<string> rows = Aggregated("one");
        Assert.DoesNotContain(rows, row => row.Contains("\"partial\":false"));
        Assert.Contains(rows, row => row.Contains("\"reason\":\"silent_probe\",\"probe\":\"b\""));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0, 1, 2, 3)]
    public void An_idle_worker_exits_although_partitions_have_expired(params int[] expired)
    {
        Forward("a", _folder["a.pcap"]).Ends();
        Forward("b", _folder["b.pcap"]).Ends();
        ILookup<int, long> offsets = _kafka.Read("x2stream.events").ToLookup(
            record => record.Partition.Value, record => record.Offset.Value);
        Array.ForEach(expired, partition => _kafka.Trim("x2stream.events", partition, offsets[partition].Max() + 1));
        using ServiceProcess worker = Worker("one", "--exit-when-idle", "300ms");
        worker.Ends();

        string[] sums = [.. Aggregated("one").Where(row => row.StartsWith("enb_kpi", StringComparison.Ordinal))];
        Assert.Contains("Kafka has deleted records of x2stream.events", worker.Log);
        Assert.Equal(expired.Length == 4, sums.Length == 0);
        Assert.All(sums, row => Assert.Contains("\"partial\":true", row));
    }

    [Fact]
    public void A_capture_for_unreachable_brokers_is_an_error_that_names_them()
    {
        string brokers = MockKafka.ClosedPort();
        Finished forward =
            Outside.Run(Outside.X2Stream, "forward", _folder["a.pcap"], "--probe", "a", "--kafka", brokers);

        Assert.Equal(1, forward.ExitCode);
        Assert.Contains(brokers, forward.Errors);
        Assert.Equal(2, Outside.Run(Outside.X2Stream, "forward", _folder["a.pcap"], "--kafka", brokers).ExitCode);
        Assert.Equal(2, Outside.Run(Outside.X2Stream, "aggregate", "--kafka", brokers, "--probes", "a b").ExitCode);
    }

    private static SortedSet<string> Rows(Func<string, IEnumerable<string>> filesOf) => new(
        Catalog.All.SelectMany(
            table => filesOf(table.Name).SelectMany(File.ReadLines).Select(row => $"{table.Name} {row}")),
        StringComparer.Ordinal);

    private SortedSet<string> Analysed()
    {
        Assert.Equal(0, Outside.Run(Outside.X2Stream, "analyze", _folder["merged.pcap"], "--out", _folder["all"],
            "--format", "jsonl").ExitCode);
        return Rows(table => [Path.Combine(_folder["all"], $"{table}.jsonl")]);
    }

    private SortedSet<string> Aggregated(params string[] workers) => Rows(table => workers
        .Select(worker => Path.Combine(_folder[worker], table)).Where(Directory.Exists)
        .SelectMany(folder => Directory.GetFiles(folder, "*.jsonl")));

    private ServiceProcess Forward(string probe, params string[] arguments) =>
        new(Outside.X2Stream, ["forward", "--probe", probe, "--kafka", _kafka.Brokers, .. arguments]);

    private ServiceProcess Worker(string name, params string[] arguments)
    {
        var worker = new ServiceProcess(Outside.X2Stream,
        [
            "aggregate", "--kafka", _kafka.Brokers, "--kafka-config", _folder["kafka.properties"], "--probes", "a,b",
            "--out", _folder[name], "--format", "jsonl", "--http", "127.0.0.1:0", .. arguments,
        ]);
        worker.Event("started");
        return worker;
    }
}
