using System.Collections.Concurrent;
using Confluent.Kafka;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

/// <summary>The service's Kafka sink, with and without a spool, while the cluster misbehaves.</summary>
public sealed class OutageTests : IDisposable
{
    private static readonly Table Table = MobilityTables.Handovers;
    private static readonly RowBatch[] Batches =
        [.. Enumerable.Range(1, 3).Select(seed => SampleRows.Of(Table, 200, seed))];

    private readonly MockKafka _kafka = new();
    private readonly TempFolder _folder = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentQueue<SinkNotice> _notices = [];
    private SinkMonitor _monitor;

    private string[] SpoolFiles => [.. Directory.GetFiles(_folder["spool"], "*.spool").Order()];

    public void Dispose()
    {
        _kafka.Dispose();
        _folder.Dispose();
        _stop.Dispose();
    }

    [Fact]
    public void Rows_of_an_outage_are_spooled_and_then_delivered_once_in_order()
    {
        using KafkaSink sink = Start(new() { SpoolFolder = _folder["spool"] });
        Await(NoticeKind.Connected);
        Commit(sink, Batches[0]);
        _kafka.SetDown();
        Commit(sink, Batches[1]);
        Assert.Contains(_kafka.Brokers, Await(NoticeKind.Unreachable));
        Commit(sink, Batches[2]);
        Assert.False(_monitor.IsConnected);
        Assert.Equal(SpoolFiles.Sum(path => new FileInfo(path).Length), _monitor.SpoolBytes);

        _kafka.SetUp();
        sink.Complete();
        Assert.Equal(KafkaRows.Expected(Batches), KafkaRows.Read(_kafka, Table));
        Assert.Empty(Directory.GetFileSystemEntries(_folder["spool"]));
        Assert.Equal(
            (true, 0, 0, 600), (_monitor.IsConnected, _monitor.SpoolBytes, _monitor.PendingBytes, Delivered()));
    }

    [Fact]
    public void Restarts_during_an_outage_lose_nothing()
    {
        _kafka.SetDown();
        SpoolAndCrash(Batches[0]);
        SpoolAndCrash(Batches[1]);
        File.WriteAllText(_folder["spool/.000000000009.spool.partial"], "cut off by a crash");
        _kafka.SetUp();

        using KafkaSink sink = Start(new() { SpoolFolder = _folder["spool"] });
        sink.Write(Batches[2]);
        sink.Complete();
        Assert.Equal(KafkaRows.Expected(Batches), KafkaRows.Read(_kafka, Table));
        Assert.Empty(Directory.GetFileSystemEntries(_folder["spool"]));
    }

    [Fact]
    public void A_damaged_file_is_set_aside_and_costs_only_the_damaged_record()
    {
        _kafka.SetDown();
        SpoolAndCrash(Batches[0], Batches[1]);
        string damaged = SpoolFiles[0];
        byte[] bytes = File.ReadAllBytes(damaged);
        bytes[100] ^= 1;
        File.WriteAllBytes(damaged, bytes);
        _kafka.SetUp();

        using KafkaSink sink = Start(new() { SpoolFolder = _folder["spool"] });
        sink.Complete();
        var firstRecord = KafkaRows.Expected(Batches[0]).Where(row => row.Key == 0);
        Assert.Equal(KafkaRows.Expected(Batches[..2]).Except(firstRecord), KafkaRows.Read(_kafka, Table));
        Assert.Equal([damaged + ".damaged"], Directory.GetFiles(_folder["spool"]));
        Assert.Contains("only 15 of its 16 records", Await(NoticeKind.SpoolDamaged));
        Assert.Equal(1, _monitor.CorruptSpoolFiles);
    }

    [Theory]
    [InlineData("full", "is full at its limit of 1000 bytes")]
    [InlineData("unwritable", "Cannot write to")]
    [InlineData("none", "There is no spool")]
    public async Task With_nowhere_to_put_rows_the_pipeline_waits_for_kafka(string spool, string message)
    {
        _kafka.SetDown();
        using KafkaSink sink = Start(new()
        {
            SpoolFolder = spool == "none" ? null : _folder["spool"],
            SpoolMaxBytes = spool == "full" ? 1000 : long.MaxValue,
            MemoryMaxBytes = 20_000,
        });
        if (spool == "unwritable")
        {
            Directory.Delete(_folder["spool"]);
            File.Create(_folder["spool"]).Dispose();
        }

        Task pipeline = InBackground(() => Commit(sink, Batches));
        Assert.Contains(message, Await(NoticeKind.Blocked));
        Assert.True(_monitor.IsBlocked && !pipeline.IsCompleted);
        Assert.InRange(_monitor.PendingBytes, 20_000, 50_000);

        _kafka.SetUp();
        await pipeline;
        Assert.False(_monitor.IsBlocked);
        Assert.Equal(KafkaRows.Expected(Batches), KafkaRows.Read(_kafka, Table));
    }

    [Fact]
    public async Task Stopping_at_a_full_spool_keeps_the_last_rows_too()
    {
        _kafka.SetDown();
        using (KafkaSink sink = Start(new() { SpoolFolder = _folder["spool"], SpoolMaxBytes = 1000 }))
        {
            Task pipeline = InBackground(() => Commit(sink, Batches));
            Await(NoticeKind.Blocked);
            await _stop.CancelAsync();
            await pipeline;
            sink.Complete();
            Await(NoticeKind.LeftInSpool);
        }

        Assert.Equal(600, SpoolFiles.Sum(path =>
        {
            List<KafkaRecord> records = [];
            Assert.Null(SpoolFormat.Read(File.ReadAllBytes(path), records));
            return records.Sum(record => ReadBack.ArrowStream(record.Value).Count);
        }));
    }

    [Fact]
    public void Stopping_in_an_outage_without_a_spool_is_an_error()
    {
        _kafka.SetDown();
        using KafkaSink sink = Start(new());
        sink.Write(Batches[0]);
        _stop.Cancel();

        Assert.StartsWith("Stopped with rows undelivered", Assert.Throws<IOException>(sink.Complete).Message);
    }

    [Theory]
    [InlineData(ErrorCode.MsgSizeTooLarge)]
    [InlineData(ErrorCode.ClusterAuthorizationFailed)]
    [InlineData(ErrorCode.OutOfOrderSequenceNumber)] // Fatal to an idempotent producer.
    public void What_is_refused_is_sent_again_by_a_new_producer(ErrorCode error)
    {
        _kafka.FailProduce(error);
        using KafkaSink sink = Start(new());
        Commit(sink, Batches);

        Await(NoticeKind.Refused);
        Assert.Equal(KafkaRows.Expected(Batches).ToHashSet(), KafkaRows.Read(_kafka, Table).ToHashSet());
        Assert.True(_monitor.IsConnected && _monitor.DeliveryErrors > 0);
    }

    [Fact]
    public void No_record_overtakes_one_that_is_refused()
    {
        // Each record fills a request of its own.
        KafkaRecord[] records = [.. Enumerable.Range(0, 4).Select(
            number => new KafkaRecord("events", 1, [(byte)number], new byte[600_000]) { Partition = 0 })];
        _kafka.FailProduce(ErrorCode.MsgSizeTooLarge);
        using var producer = KafkaProducer.Start(KafkaSettings.Load(_kafka.Brokers), [new("events", 1)], new());
        Array.ForEach(records, producer.Add);
        producer.Complete();

        Assert.Equal([0, 1, 2, 3], _kafka.Read("x2stream.events").Select(record => (int)record.Message.Key[0]));
    }

    [Fact]
    public void An_outage_shows_while_there_is_nothing_to_send()
    {
        using KafkaSink sink = Start(new());
        Await(NoticeKind.Connected);
        _kafka.SetDown();

        Await(NoticeKind.Unreachable);
        Assert.False(_monitor.IsConnected);
    }

    [Fact]
    public void A_windows_rows_leave_on_a_flush()
    {
        using KafkaSink sink = Start(new());
        sink.Flush();
        sink.Write(SampleRows.Of(MobilityTables.EnbKpi, 30));
        sink.Flush();

        Assert.True(SpinWait.SpinUntil(() => _monitor.RowsDelivered("enb_kpi") == 30, TimeSpan.FromMinutes(1)));
    }

    private static void Commit(KafkaSink sink, params RowBatch[] batches) => Array.ForEach(batches, rows =>
    {
        sink.Write(rows);
        sink.Commit();
    });

    private static Task InBackground(Action action) => Task.Factory.StartNew(action, TaskCreationOptions.LongRunning);

    private long Delivered() => _monitor.RowsDelivered(Table.Name);

    private KafkaSink Start(DeliveryOptions options) => KafkaSink.Start(
        KafkaSettings.Load(_kafka.Brokers) with { Timeout = TimeSpan.FromSeconds(1) },
        options with { Stopping = _stop.Token, Monitor = _monitor = new SinkMonitor(_notices.Enqueue) });

    private void SpoolAndCrash(params RowBatch[] batches)
    {
        using KafkaSink sink = Start(new() { SpoolFolder = _folder["spool"] });
        Commit(sink, batches);
    }

    private string Await(NoticeKind kind)
    {
        Assert.True(SpinWait.SpinUntil(() => _notices.Any(notice => notice.Kind == kind), TimeSpan.FromMinutes(1)));
        return _notices.First(notice => notice.Kind == kind).Message;
    }
}
