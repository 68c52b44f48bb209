using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>Plays a schedule: starts its services, delivers the parts and faults, and gathers the rows.</summary>
internal sealed class Trial(Schedule schedule, bool asProcesses) : IDisposable
{
    private const string Events = "x2stream.events";
    private const int Partitions = 2, Year = 365 * 86_400;

    private static readonly TimeSpan PartTime = TimeSpan.FromMilliseconds(150), Patience = TimeSpan.FromSeconds(1);

    private static readonly int[] Skews = [30 * Year, -20 * Year, -3600];
    private static readonly KafkaApi[] Apis =
        [KafkaApi.Produce, KafkaApi.Produce, KafkaApi.Fetch, KafkaApi.OffsetCommit];

    private static readonly string[] Hold = ["--report-hold", $"{Network.ReportHold.TotalSeconds}s"];

    private readonly TempFolder _folder = new();
    private readonly MockKafka _kafka = schedule.Layout == Layout.RunToFiles ? null : new();
    private readonly ConcurrentQueue<string> _log = [];
    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private Node[] _readers = [], _workers = [];
    private Site[] _sites = [];

    public string Log => string.Join('\n', _log);

    /// <summary>Where nothing may be lost, no source is given up on, however slow the machine.</summary>
    private string IdleTime => schedule.IsLossy ? $"{Patience.TotalSeconds}s" : "1h";

    private bool KeepsState => schedule.UsesFolders || schedule.IsLossy;

    public static void WaitUntil(Func<bool> holds, string what)
    {
        for (var watch = Stopwatch.StartNew(); !holds(); Thread.Sleep(20))
        {
            Assert.True(watch.Elapsed < TimeSpan.FromMinutes(5), $"Waited in vain for {what}.");
        }
    }

    /// <summary>Gives each table's rows as JSON.</summary>
    public Dictionary<string, HashSet<string>> Run()
    {
        Prepare();
        for (int part = 0; part < Network.Parts - 1; part++)
        {
            Play(part, [.. schedule.Faults.Where(fault => fault.Part == part)]);
        }

        Finish();
        Assert.DoesNotContain("Unhandled exception", Log);
        return _kafka is null ? RowsInFiles() : RowsOnKafka();
    }

    public void Dispose()
    {
        Array.ForEach<IDisposable>([.. _sites, .. _readers, .. _workers], each => each.Dispose());
        _kafka?.Dispose();
        _folder.Dispose();
    }

    private void Prepare()
    {
        string[] output = _kafka is null ? ["--out", _folder["out"], "--format", "jsonl"] : PrepareKafka();
        Node Reader(string name, string[] command, params int[] sites) => NewNode(name,
        [
            .. command, .. output, "--threads", $"{schedule.Threads}", "--idle-time", IdleTime,
            "--watch-idle-time", IdleTime, "--checkpoint-every", "200ms",
            .. KeepsState ? ["--state", _folder[name]] : Array.Empty<string>(),
            .. schedule.UsesFolders ? sites.Select(site => $"--watch={FolderOf(site)}") : ["--listen=0"],
        ]);

        if (schedule.Layout == Layout.Cluster)
        {
            _readers = [Reader("a", ["forward", "--probe", "a"], 0), Reader("b", ["forward", "--probe", "b"], 1)];
            _workers = [.. Enumerable.Range(0, schedule.Workers).Select(number => NewNode($"worker{number}",
                ["aggregate", .. output, "--probes=a,b", "--probe-timeout", IdleTime, "--checkpoint-every=300ms"]))];
        }
        else
        {
            _readers = [Reader("run", ["run", "--no-history"], 0, 1)];
        }

        _sites = [new Site(_readers[0], FolderOf(0)), new Site(_readers[^1], FolderOf(1))];
    }

    private string[] PrepareKafka()
    {
        Catalog.All.ToList().ForEach(table => _kafka.CreateTopic($"x2stream.{table.Name}", partitions: 1));
        Array.ForEach(
            [Events, "x2stream.group.x2stream.neighbourhood", "x2stream.group.x2stream.snapshots"],
            topic => _kafka.CreateTopic(topic, Partitions));

        // The mock makes every rebalance last a session.
        string[] properties =
        [
            "session.timeout.ms=2000", "heartbeat.interval.ms=200", "socket.timeout.ms=1500", "request.timeout.ms=1500",
            "reconnect.backoff.max.ms=200", "retry.backoff.max.ms=200",
        ];
        File.WriteAllLines(_folder["kafka.properties"], properties);

        // A probe's records fill a request each. Without idempotence, the next is surely taken after a refusal.
        File.WriteAllLines(
            _folder["probe.properties"], [.. properties, "batch.num.messages=1", "enable.idempotence=false"]);
        return ["--kafka", _kafka.Brokers];
    }

    private Node NewNode(string name, string[] arguments)
    {
        bool isProbe = arguments[0] == "forward";
        string properties = _folder[isProbe ? "probe.properties" : "kafka.properties"];
        string[] config = _kafka is null ? [] : ["--kafka-config", properties];
        return new(name, [.. arguments, .. config, .. Network.Flags, .. isProbe ? [] : Hold], asProcesses, Note);
    }

    private string FolderOf(int site) =>
        schedule.UsesFolders ? Directory.CreateDirectory(_folder[$"site{site}"]).FullName : null;

    private void Note(string line) => _log.Enqueue($"{_watch.Elapsed.TotalSeconds:0.00} {line}");

    private void Play(int part, Fault[] faults)
    {
        Array.ForEach([.. _readers, .. _workers], node => node.EnsureStarted());
        Note($"part {part}");
        if (part == 0)
        {
            Array.ForEach(_sites, site => site.Connect());
        }

        // Set before the part comes, a refusal meets the first of several records.
        Array.ForEach(Array.FindAll(faults, fault => fault.Kind == FaultKind.RefuseRecord), Strike);
        foreach ((int number, Site site) in _sites.Index())
        {
            Queue(site, number, part, [.. faults.Where(fault => fault.Target == number)]);
            site.Deliver(part);
        }

        Array.ForEach(Array.FindAll(faults, fault => fault.Kind != FaultKind.RefuseRecord), Strike);
        Thread.Sleep(PartTime);
        if (faults.Any(fault => fault.Kind == FaultKind.BrokerDown))
        {
            _kafka.SetUp();
        }

        // Without a checkpoint, a start is a first start.
        WaitUntil(
            () => part > 0 || !KeepsState || _readers.All(node => File.Exists(_folder[$"{node.Name}/checkpoint"])),
            "the first checkpoints");
    }

    private void Queue(Site site, int number, int part, Fault[] faults)
    {
        Fault Find(FaultKind kind) => Array.Find(faults, fault => fault.Kind == kind);
        if (Find(FaultKind.FutureCapture) is not null)
        {
            site.Add(schedule.Network.Part(number, part: 0, (20 + part) * Year));
        }

        int skew = Find(FaultKind.SkewClock) is { } skewed ? Skews[skewed.Number % Skews.Length] : 0;
        site.Add(Find(FaultKind.LosePart) is null ? schedule.Network.Part(number, part, skew) : null);
        if (Find(FaultKind.SendTwice) is not null)
        {
            site.Add(schedule.Network.Part(number, part - 1));
        }

        if ((Find(FaultKind.LongStall) ?? Find(FaultKind.Stall)) is { } stall)
        {
            site.StalledUntil = Math.Min(Network.Parts - 2, part + 1 + (stall.Number % 3));
        }
    }

    private void Strike(Fault fault)
    {
        Thread.Sleep(fault.Number % 120);
        Note($"{fault}");
        int times = 1 + (fault.Number % 3);
        KafkaApi api = Apis[fault.Number % Apis.Length];
        switch (fault.Kind)
        {
            case FaultKind.Kill: _sites[fault.Target].Node.Kill(); break;
            case FaultKind.Stop: _sites[fault.Target].Node.Stop(); break;
            case FaultKind.KillWorker: _workers[fault.Target % _workers.Length].Kill(); break;
            case FaultKind.StopWorker: _workers[fault.Target % _workers.Length].Stop(); break;
            case FaultKind.LongStall: Thread.Sleep(1.5 * Patience); break;
            case FaultKind.RefuseRecord: RefuseSome(); break;
            case FaultKind.RefuseForAWhile: _kafka.FailProduce(ErrorCode.NotEnoughReplicas, times); break;
            case FaultKind.DelayAnswer: _kafka.Delay(api, TimeSpan.FromMilliseconds(2 * fault.Number)); break;
            case FaultKind.DropConnections: _kafka.Fail(api, ErrorCode.Local_Transport, times); break;
            case FaultKind.BrokerDown: _kafka.SetDown(); break;
            case FaultKind.RepeatRecords:
                WithBroker(() => _kafka.Repeat(_kafka.Read(Events).TakeLast(4 * times)));
                break;
            case FaultKind.Trim: WithBroker(() => Trim(fault)); break;
        }
    }

    /// <summary>Records pile up in the pause after one refusal, so that the next has others behind it.</summary>
    private void RefuseSome()
    {
        for (int taken = 3; taken <= 5; taken++)
        {
            _kafka.FailProduce(ErrorCode.InvalidRecord);
            _kafka.FailProduce(ErrorCode.NoError, taken);
        }
    }

    /// <summary>The test's own clients must not meet the faults.</summary>
    private void WithBroker(Action step)
    {
        Array.ForEach(Enum.GetValues<KafkaApi>(), _kafka.Heal);
        _kafka.SetUp();
        step();
    }

    private void Trim(Fault fault)
    {
        Array.ForEach(_workers, worker => worker.Kill());
        Thread.Sleep(3 * PartTime);
        foreach (var partition in _kafka.Read(Events).GroupBy(record => record.Partition.Value))
        {
            if (partition.Key == fault.Target || fault.Number % 2 == 0)
            {
                _kafka.Trim(Events, partition.Key, partition.Last().Offset);
            }
        }
    }

    /// <summary>Ends the faults, delivers the last part, and lets each service in turn do all that is left.</summary>
    private void Finish()
    {
        Note("the last part");
        if (_kafka is not null)
        {
            WithBroker(() => { });
        }

        Array.ForEach(_readers, DeliverLastPart);
        Array.ForEach(KeepsState ? _readers : [], node => node.RunUntilIdle());
        Array.ForEach(_workers, node => node.Stop());
        _workers.FirstOrDefault()?.RunUntilIdle();
    }

    /// <summary>A gap ends only with a frame, so a sender repeats its last part if the service died over it.</summary>
    private void DeliverLastPart(Node node)
    {
        Site[] sites = Array.FindAll(_sites, site => site.Node == node);
        do
        {
            node.EnsureStarted();
            foreach (Site site in sites)
            {
                site.Add(schedule.Network.Part(Array.IndexOf(_sites, site), Network.Parts - 1));
                site.Deliver(Network.Parts);
                site.EndStream();
            }

            // The longer stream's last frames wait for the other sender, until the stop.
            WaitUntil(
                () => !node.IsRunning
                    || (sites.All(site => site.IsRead) && sites.Any(site => Log.Contains(site.LastLine))),
                "the last part to be read");
            node.Stop();
        }
        while (!schedule.UsesFolders && schedule.IsLossy && !node.HasSucceeded);
    }

    private Dictionary<string, HashSet<string>> RowsInFiles() => Catalog.All.ToDictionary(table => table.Name, table =>
        Directory.GetFiles(_folder[$"out/{table.Name}"], "*.jsonl").SelectMany(File.ReadLines).ToHashSet());

    private Dictionary<string, HashSet<string>> RowsOnKafka()
    {
        ILookup<string, string> records = _kafka.Read([.. Catalog.All.Select(table => $"x2stream.{table.Name}")])
            .ToLookup(
                record => record.Topic,
                record => Encoding.UTF8.GetString(JsonLinesWriter.Convert(record.Message.Value)));
        return Catalog.All.ToDictionary(table => table.Name, table => records[$"x2stream.{table.Name}"]
            .SelectMany(lines => lines.Split('\n', StringSplitOptions.RemoveEmptyEntries)).ToHashSet());
    }
}
