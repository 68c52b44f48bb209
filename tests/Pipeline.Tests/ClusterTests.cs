using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Stages;
using X2Stream.Simulate;
using X2Stream.Sink;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Tests;

/// <summary>Probes and workers joined by lists in place of Kafka, so that any order of records can be tried.</summary>
public sealed class ClusterTests : IDisposable
{
    private static readonly AnalysisSettings Settings = new();
    private static readonly EventTopic Events = new("events", 3), Neighbourhood = new("neighbourhood", 2);
    private static readonly byte[] Merged =
        Simulate(new() { Enbs = 12, UesPerEnb = 10, Duration = TimeSpan.FromSeconds(430) });

    // The second site's capture ends inside an attempt, and before the first's.
    private static readonly byte[][] Sites = CaptureSplit.ByLink(Merged, secondEndsEarlyUs: 500_000);
    private static readonly Lazy<List<KafkaRecord>> A = new(() => Forward("a", Sites[0])),
        B = new(() => Forward("b", Sites[1]));
    private static readonly Lazy<string[]> Expected = new(() => Analyze(Sites));

    private readonly EventCodec _codec = new();
    private readonly WorkerCounters _counters = new();
    private readonly List<string> _rows = [], _warnings = [];
    private readonly List<KafkaRecord> _shared = [];

    private TaskContext Context =>
        new(Settings, _codec, _counters, rows => _rows.AddRange(Lines(rows)), _warnings.Add);

    public void Dispose() => _codec.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Two_probes_give_the_rows_of_one_analysis_however_their_records_interleave(int seed)
    {
        Aggregate(Interleave(new Random(seed), A.Value, B.Value));

        Assert.Equal(Expected.Value, _rows.Order(StringComparer.Ordinal));
        Assert.Contains(_rows, row => row.StartsWith("findings|", StringComparison.Ordinal));
        Assert.Contains(
            _rows, row => row.StartsWith("handovers|", StringComparison.Ordinal) && row.Contains("|unknown|"));
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_probe_that_starts_again_counts_once_although_it_cuts_its_batches_elsewhere()
    {
        List<KafkaRecord> again = Forward("a", Sites[0], itemsInBatch: 701);
        Aggregate([.. A.Value.Take(A.Value.Count / 2), .. B.Value, .. again, .. again]);

        Assert.Equal(Expected.Value, _rows.Order(StringComparer.Ordinal));
        Assert.True(_counters.RepeatedBatches >= again.Count);
        Assert.Equal(0, _counters.LateEvents);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void A_new_owner_goes_on_from_a_snapshot_and_repeats_only_equal_rows(int seed)
    {
        var random = new Random(seed);
        Aggregate(Interleave(random, A.Value, B.Value), crashes: random);

        Assert.True(_rows.Count > Expected.Value.Length);
        Assert.Equal(Expected.Value, _rows.Distinct().Order(StringComparer.Ordinal));
        Assert.Equal(0, _counters.LateEvents);
    }

    [Fact]
    public void A_silent_probe_is_left_out_and_the_rows_without_it_are_marked()
    {
        long cut = EventRecord.Read(B.Value[B.Value.Count / 2].Value).From;
        List<KafkaRecord> early = [.. B.Value.Where(record => EventRecord.Read(record.Value).To <= cut)];
        foreach (int partition in Enumerable.Range(0, Events.Partitions))
        {
            PartitionTask task = FirstStage(partition);
            Feed(task, [.. early, .. A.Value], partition);
            Assert.Equal(cut, task.Clock);
            task.StopWaiting(TimeSpan.Zero);
            Assert.True(task.Clock > cut && task.Producers[1].IsLeftOut);
            Feed(task, B.Value.Skip(early.Count), partition);
            Assert.True(task.IsFinished);
        }

        FinishNeighbourhood(null);
        foreach (string table in new[] { "handover_kpi|", "enb_kpi|", "interference|", "links|" })
        {
            string[][] rows =
                [.. _rows.Where(row => row.StartsWith(table, StringComparison.Ordinal)).Select(row => row.Split('|'))];
            int partial = PartialOf(table.TrimEnd('|'));
            Assert.Equal(["0", "1"], rows.Select(row => row[partial]).Distinct().Order());
            Assert.All(rows, row => Assert.Equal(long.Parse(row[1]) + Settings.Window > cut ? "1" : "0", row[partial]));
        }

        Assert.Contains(_rows, row => row.StartsWith($"gaps|{cut}|", StringComparison.Ordinal)
            && row.EndsWith("|silent_probe|b|0", StringComparison.Ordinal));
        Assert.True(_counters.LateEvents > 0);
    }

    [Fact]
    public void Lost_damaged_and_foreign_records_are_counted_and_marked()
    {
        List<KafkaRecord> own = [.. A.Value.Where(record => record.Partition == 0)];
        EventRecord broken = EventRecord.Read(own[3].Value);
        broken.Events[^9] ^= 0x55;
        byte[] damaged = broken.ToBytes();
        PartitionTask task = FirstStage(0, "a");
        Feed(task, [own[0], own[2], own[3] with { Value = damaged }, own[0] with { Value = [1, 2] }, B.Value[0],
            .. own.Skip(4)], 0);

        Assert.Equal((2, 1), (_counters.DamagedRecords, _counters.ForeignRecords));
        Assert.Equal(
            2, _rows.Count(row => row.StartsWith("gaps|", StringComparison.Ordinal)
            && row.EndsWith("|lost_events|a|0", StringComparison.Ordinal)));
        Assert.True(task.IsFinished);
    }

    [Fact]
    public void A_refused_record_that_comes_behind_later_ones_is_no_repeat()
    {
        var random = new Random(5);
        List<KafkaRecord> overtaken = [.. A.Value.Index().OrderBy(
            record => record.Index + (random.Next(4) == 0 || record.Index == 0 ? 20 : 0)).Select(pair => pair.Item)];
        Aggregate(Interleave(random, overtaken, B.Value), crashes: random);

        Assert.Equal(Expected.Value, _rows.Distinct().Order(StringComparer.Ordinal));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData(0, 0, 16)]
    [InlineData(2, 0, 16)]
    [InlineData(1, 10, 30)]
    public void Records_that_Kafka_deleted_from_any_partition_leave_gaps_and_marks(int partition, int from, int to)
    {
        List<KafkaRecord> records =
            [.. A.Value.Concat(B.Value).OrderBy(record => EventRecord.Read(record.Value).To)];
        foreach (int number in Enumerable.Range(0, Events.Partitions))
        {
            PartitionTask task = FirstStage(number);
            foreach ((int offset, KafkaRecord record) in records.Where(record => record.Partition == number).Index()
                .Where(stored => number != partition || stored.Index < from || stored.Index >= to))
            {
                task.Accept(record.Value, offset);
            }

            Assert.True(task.IsFinished);
        }

        FinishNeighbourhood(null);
        AssertRightOrMarked();
        Assert.Equal(to - from, _counters.LostRecords);
        Assert.Contains(_rows, row => row.EndsWith($"|lost_events|b|{partition}", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Two_probes_with_one_name_are_reported_and_their_time_is_a_gap(bool runAtOnce)
    {
        List<KafkaRecord> namesake = Forward("a", Sites[1]);
        List<KafkaRecord> records = [.. A.Value, .. namesake];
        Aggregate(runAtOnce ? [.. records.OrderBy(record => EventRecord.Read(record.Value).To)] : records, probes: "a");

        AssertRightOrMarked(isMarkedInTime: runAtOnce);
        Assert.Contains(_warnings, warning => warning.StartsWith("Two probes", StringComparison.Ordinal));
        Assert.InRange(_rows.Count(row => row.EndsWith("|duplicate_probe|a|1", StringComparison.Ordinal)), 1, 9);
    }

    [Fact]
    public void A_probe_that_failed_between_two_partitions_leaves_marked_rows_and_nothing_waiting()
    {
        List<KafkaRecord> records =
            [.. B.Value, .. A.Value.Where((record, i) => i < A.Value.Count / (record.Partition + 2))];
        foreach (int partition in Enumerable.Range(0, Events.Partitions))
        {
            PartitionTask task = FirstStage(partition);
            Feed(task, records, partition);
            task.Accept(new EventRecord("a", 3, long.MaxValue - 9, 0, 0, default, []).ToBytes(), task.NextOffset);
            task.Finish();
            Assert.True(task.IsFinished && task.HandledOffset == task.NextOffset);
        }

        FinishNeighbourhood(null);
        AssertRightOrMarked();
    }

    [Fact]
    public void Captures_that_follow_an_end_wait_for_each_other_again()
    {
        (byte[] Early, byte[] Late)[] halves = [.. Sites.Select(site => CaptureSplit.At(site, seconds: 200))];
        Aggregate(
        [
            .. Forward("a", halves[0].Early), .. Forward("b", halves[1].Early),
            .. Forward("a", halves[0].Late), .. Forward("b", halves[1].Late),
        ]);

        Assert.Equal((0, 0), (_counters.LateEvents, _counters.DuplicateProbeGaps));
        foreach (string table in new[] { "handover_kpi", "enb_kpi" })
        {
            string[] last = [.. RowsOf(Expected.Value, table).GroupBy(row => row[1]).Last().Select(Line)];
            Assert.Empty(last.Except(_rows));
        }
    }

    [Fact]
    public void A_probe_with_another_window_is_named()
    {
        PartitionTask task = FirstStage(0);
        task.Accept((EventRecord.Read(A.Value[0].Value) with { Window = 10_000_000 }).ToBytes(), 0);

        Assert.Contains("'a' has --window 10s, and this worker 60s", Assert.Single(_warnings));
    }

    [Fact]
    public void Events_of_a_later_release_lose_only_what_this_one_does_not_know()
    {
        // {"Count": 2, "Later": {}, "NodeDeclared": {"Headers": [1, {"Link": [6], ...}], "Bodies": [1, {...}]}}
        byte[] stored =
        [
            0x83, .. Key("Count"), 2, .. Key("Later"), 0x80, .. Key("NodeDeclared"), 0x82,
            .. Key("Headers"), 0x92, 1, 0x84, .. Key("PlaceStep"), 0x91, 1, .. Key("TimeStep"), 0x91, 5,
            .. Key("Link"), 0x91, 6, .. Key("IsUnanswered"), 0x91, 1,
            .. Key("Bodies"), 0x92, 1, 0x82, .. Key("Later"), 0x91, 1, .. Key("Node.Code"), 0x91, 7,
        ];
        using var zstd = new ZstdSharp.Compressor();
        var record = new EventRecord("a", 1, 0, 9, 0, default, zstd.Wrap(stored).ToArray());
        var events = new EventBatch();

        Assert.True(_codec.TryDecode([record], events, out int unknown));
        Assert.Equal((1, 1), (events.Count, unknown));
        Assert.Equal((5, 6, true), (events[0].Time, events[0].Link, events[0].Header.IsUnanswered));
        Assert.Equal(7, events[0].Body<NodeDeclaredEvent>().Node.Code);

        static byte[] Key(string name) => [(byte)(0xA0 + name.Length), .. name.Select(letter => (byte)letter)];
    }

    [Fact]
    public void A_batch_beyond_the_record_limit_goes_in_parts()
    {
        // Nine hundred eNBs set up their links within one batch.
        byte[] capture = Simulate(new() { Enbs = 900, UesPerEnb = 1, Duration = TimeSpan.FromSeconds(3), Faults = [] });
        List<KafkaRecord> records = Forward("a", capture, int.MaxValue, new("events", 1));
        PartitionTask task = PartitionTask.ForEnbs(Context, new("events", 1), 0, ["a"], Neighbourhood, _shared.Add);
        Feed(task, records, 0);

        Assert.Contains(records, record => EventRecord.Read(record.Value).Part > 0);
        Assert.Equal(2700, _rows.Count(row => row.StartsWith("cells|", StringComparison.Ordinal)));
    }

    /// <summary>The place of a table's <c>partial</c> in its lines; 0 if it has none.</summary>
    private static int PartialOf(string table) =>
        Catalog.All.Single(one => one.Name == table).Columns.ToList().FindIndex(column => column.Name == "partial") + 1;

    private static IEnumerable<string[]> RowsOf(IEnumerable<string> rows, string table) =>
        rows.Select(row => row.Split('|')).Where(row => row[0] == table);

    private static string Line(string[] row) => string.Join('|', row);

    private static byte[] Simulate(SimulationOptions options)
    {
        var capture = new MemoryStream();
        new Simulation(options).Write(capture, null, CancellationToken.None);
        return capture.ToArray();
    }

    private static string[] Analyze(byte[][] captures)
    {
        using var folder = new TempFolder();
        string[] paths = [.. captures.Select((capture, i) => folder[$"{i}.pcap"])];
        Array.ForEach([.. paths.Zip(captures)], file => File.WriteAllBytes(file.First, file.Second));
        List<string> rows = [];
        using Feed feed = Ingest.Feed.FromPaths(paths);
        new AnalysisRun(new AnalysisOptions()).Read(feed, [new ObservingSink(batch => rows.AddRange(Lines(batch)))]);
        return [.. rows.Order(StringComparer.Ordinal)];
    }

    private static IEnumerable<string> Lines(RowBatch rows) => Enumerable.Range(0, rows.Count).Select(i => string.Join(
        '|', rows.Table.Columns.Select((column, c) => column.Type switch
        {
            ColumnType.Code or ColumnType.Text => rows[i].Text(c),
            ColumnType.Int32List => string.Join(',', rows[i].List(c).ToArray()),
            _ => $"{rows[i].Number(c)}",
        }).Prepend(rows.Table.Name)));

    /// <summary>Does what a forwarder does, with a batch after every so many items.</summary>
    private static List<KafkaRecord> Forward(
        string probe, byte[] capture, int itemsInBatch = 300, EventTopic topic = null)
    {
        List<KafkaRecord> records = [];
        using Feed feed = Ingest.Feed.FromStream(new MemoryStream(capture));
        using var codec = new EventCodec();
        using var links = new LinkCorrelator(Settings, new EventWriter((topic ?? Events).Partitions), new());
        var publisher = new EventPublisher(probe, topic ?? Events, Settings.Window, codec, records.Add);
        void Publish(long clock, bool isLast)
        {
            LinkShard.Reach(links, clock, isLast, foresee: true);
            publisher.Add([links.Events], clock);
            links.Events.Clear();
        }

        for (int items = 0; feed.Read() is { } batch; batch.Release())
        {
            foreach (FeedItem item in batch.Items)
            {
                if (++items % itemsInBatch == 0)
                {
                    Publish(item.Time, isLast: false);
                    publisher.Flush();
                }

                LinkShard.Hand(links, batch, item, isOwn: true);
            }

            if (batch.IsLast)
            {
                Publish(batch.Clock, isLast: true);
                publisher.End(stopped: false);
            }
        }

        return records;
    }

    private static List<KafkaRecord> Interleave(Random random, params List<KafkaRecord>[] producers)
    {
        Queue<KafkaRecord>[] queues = [.. producers.Select(records => new Queue<KafkaRecord>(records))];
        List<KafkaRecord> all = [];
        while (queues.Where(queue => queue.Count > 0).ToArray() is [_, ..] left)
        {
            Queue<KafkaRecord> chosen = left[random.Next(left.Length)];
            all.AddRange(Enumerable.Range(0, Math.Min(chosen.Count, random.Next(1, 9))).Select(_ => chosen.Dequeue()));
        }

        return all;
    }

    private static void Feed(PartitionTask task, IEnumerable<KafkaRecord> records, int partition) =>
        records.Where(record => record.Partition == partition).ToList().ForEach(
            record => task.Accept(record.Value, task.NextOffset));

    /// <summary>
    /// Reads a partition, now and then taking a snapshot, or losing the task and going on from the last one.
    /// </summary>
    private static void Consume(
        Func<TaskState, PartitionTask> create, IEnumerable<KafkaRecord> records, int partition, Random crashes)
    {
        KafkaRecord[] log = [.. records.Where(record => record.Partition == partition)];
        PartitionTask task = create(null);
        byte[] snapshot = SnapshotStore.Compress(task.Save());
        for (int lives = 4; task.NextOffset < log.Length;)
        {
            task.Accept(log[task.NextOffset].Value, task.NextOffset);
            int fate = crashes?.Next(8) ?? -1;
            snapshot = fate == 0 ? SnapshotStore.Compress(task.Save()) : snapshot;
            if (fate == 1 && lives-- > 0)
            {
                task = create(StateFormat.Read<TaskState>(new Snapshot(SnapshotStore.Version, 0, snapshot).Open()));
            }
        }

        Assert.True(task.IsFinished);
    }

    private PartitionTask FirstStage(int partition, string probes = "a,b", TaskState saved = null) =>
        PartitionTask.ForEnbs(Context, Events, partition, probes.Split(','), Neighbourhood, _shared.Add, saved);

    /// <summary>Each sum is true or marked, and a gap covers each true row that is missing.</summary>
    private void AssertRightOrMarked(bool isMarkedInTime = true)
    {
        Assert.NotEmpty(Expected.Value.Except(_rows));
        (long Start, long End)[] gaps =
            [.. RowsOf(_rows, "gaps").Select(gap => (long.Parse(gap[1]), long.Parse(gap[2])))];
        foreach (string table in new[] { "handover_kpi", "enb_kpi", "cell_kpi", "cell_load", "links" })
        {
            string[][] written = [.. RowsOf(_rows, table)];
            string[] missing = [.. RowsOf(Expected.Value, table).Select(Line).Except(written.Select(Line))];
            Assert.All(RowsOf(missing, table).Select(row => long.Parse(row[1])),
                start => Assert.Contains(gaps, gap => gap.Start < start + Settings.Window && gap.End > start));
            Assert.Empty(written.Where(row => isMarkedInTime && row[PartialOf(table)] == "0").Select(Line)
                .Except(Expected.Value));
        }
    }

    private void Aggregate(List<KafkaRecord> records, Random crashes = null, string probes = "a,b")
    {
        foreach (int partition in Enumerable.Range(0, Events.Partitions))
        {
            Consume(saved => FirstStage(partition, probes, saved), records, partition, crashes);
        }

        FinishNeighbourhood(crashes);
    }

    private void FinishNeighbourhood(Random crashes)
    {
        foreach (int partition in Enumerable.Range(0, Neighbourhood.Partitions))
        {
            Consume(
                saved => PartitionTask.ForNeighbourhood(Context, Neighbourhood, partition, Events.Partitions, saved),
                _shared, partition, crashes);
        }
    }
}
