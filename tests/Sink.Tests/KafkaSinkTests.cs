using System.Text;
using Confluent.Kafka;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

public sealed class KafkaSinkTests : IDisposable
{
    private readonly MockKafka _kafka = new(brokers: 3);

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public void Every_table_reads_back_equal_with_its_headers()
    {
        var monitor = new SinkMonitor();
        RowBatch[] tables = [.. Catalog.All.Select(table => SampleRows.Of(table, 40))];
        using (var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers), monitor))
        {
            Array.ForEach(tables, sink.Write);
            sink.Complete();
        }

        var topics = _kafka.Read([.. Catalog.All.Select(table => $"x2stream.{table.Name}")])
            .ToLookup(record => record.Topic);
        Assert.All(tables, rows =>
        {
            var records = topics[$"x2stream.{rows.Table.Name}"].Select(record => record.Message).ToList();
            Assert.Equal(
                ReadBack.Rows(rows).Order(), records.SelectMany(record => ReadBack.ArrowStream(record.Value)).Order());
            Assert.Equal(40, monitor.RowsDelivered(rows.Table.Name));
            Assert.Equal(records.Count, monitor.RecordsDelivered(rows.Table.Name));
            Assert.All(records, record => Assert.Equal(
                [$"x2stream.table={rows.Table.Name}", "x2stream.version=1"],
                record.Headers.Select(header => $"{header.Key}={Encoding.UTF8.GetString(header.GetValueBytes())}")));
        });
    }

    [Fact]
    public void An_eNBs_rows_keep_their_partition_and_order_through_retries()
    {
        RowBatch first = SampleRows.Of(MobilityTables.Handovers, 12_000);
        RowBatch second = SampleRows.Of(first.Table, 500, seed: 2);
        using var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers));
        _kafka.FailProduce(ErrorCode.NotEnoughReplicas, times: 2);
        sink.Write(first);
        sink.Flush();
        sink.Write(second);
        sink.Complete();

        Assert.Equal(KafkaRows.Expected(first, second), KafkaRows.Read(_kafka, first.Table));
        Assert.All(
            _kafka.Read("x2stream.handovers").GroupBy(record => Convert.ToHexString(record.Message.Key)),
            sameKey => Assert.Single(sameKey.DistinctBy(record => record.Partition)));
    }

    [Fact]
    public void Large_rows_are_split_over_records_under_the_limit()
    {
        var rows = new RowBatch(HealthTables.Gaps);
        foreach (int length in (int[])[50_000, 50_000, 50_000, 280_000, 1])
        {
            SampleRows.Add(rows, ("probe", new string('北', length)));
        }

        using var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers));
        sink.Write(rows);
        sink.Complete();

        Assert.Equal(KafkaRows.Expected(rows), KafkaRows.Read(_kafka, rows.Table));
        Assert.All(_kafka.Read("x2stream.gaps"), record => Assert.InRange(record.Message.Value.Length, 1, 999_999));
    }

    [Fact]
    public void A_row_that_fits_no_record_is_an_error()
    {
        var rows = new RowBatch(HealthTables.Gaps);
        SampleRows.Add(rows, ("probe", new string('x', 1_000_000)));
        using var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers));

        Assert.Contains("x2stream.gaps is too large", Assert.Throws<IOException>(() => sink.Write(rows)).Message);
        Assert.Throws<IOException>(sink.Complete);
    }

    [Fact]
    public void An_unreachable_broker_is_named_before_any_row()
    {
        string broker = MockKafka.ClosedPort();
        KafkaSettings settings = KafkaSettings.Load(broker) with { Timeout = TimeSpan.FromSeconds(0.5) };

        using var hopeful = KafkaSink.BeginConnecting(settings);
        string message = Assert.Throws<IOException>(() => KafkaSink.Connect(settings)).Message;
        Assert.Contains(settings.Brokers, Assert.Throws<IOException>(hopeful.Complete).Message);
        Assert.StartsWith($"Kafka at {broker} is unreachable: no answer within 0.5 s", message);

        using var reader = new TopicReader(settings, "x2stream.gaps");
        Assert.Contains(
            $"{broker} is unreachable", Assert.Throws<IOException>(() => reader.ReadToEnd().Count()).Message);
    }

    [Fact]
    public void A_cluster_that_dies_midway_is_an_error()
    {
        using var sink =
            KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers) with { Timeout = TimeSpan.FromSeconds(1) });
        _kafka.SetDown();
        sink.Write(SampleRows.Of(MobilityTables.Handovers, 10));

        Assert.Contains($"{_kafka.Brokers} is unreachable", Assert.Throws<IOException>(sink.Complete).Message);
    }

    [Fact]
    public void A_refused_record_is_an_error()
    {
        using var sink = KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers));
        _kafka.FailProduce(ErrorCode.MsgSizeTooLarge);
        sink.Write(SampleRows.Of(HealthTables.Gaps, 10));

        Assert.Contains(
            "x2stream.gaps: Broker: Message size too large", Assert.Throws<IOException>(sink.Complete).Message);
    }

    [Fact]
    public void Too_few_replicas_are_named_and_are_no_unreachable_broker()
    {
        using var sink =
            KafkaSink.Connect(KafkaSettings.Load(_kafka.Brokers) with { Timeout = TimeSpan.FromSeconds(1) });
        _kafka.FailProduce(ErrorCode.NotEnoughReplicas, times: 1000);
        sink.Write(SampleRows.Of(HealthTables.Gaps, 10));

        Assert.EndsWith(
            "answers, but for 3 s has not taken x2stream.gaps: Broker: Not enough in-sync replicas.",
            Assert.Throws<IOException>(sink.Complete).Message);
    }

    [Theory]
    [InlineData(false, "delete", "1048588", null)]
    [InlineData(true, "compact", "1048588", null)]
    [InlineData(false, "compact,delete", "1048588", "deletes records that share a key. Set it to delete.")]
    [InlineData(true, "delete", "1048588", "state can expire. Set it to compact.")]
    [InlineData(true, "compact,delete", "1048588", "state can expire. Set it to compact.")]
    [InlineData(false, "delete", "100000", "Set it to 1048588 or more.")]
    public void A_topic_is_created_fit_for_use_and_one_that_exists_is_checked(
        bool isCompacted, string policy, string maxBytes, string problem)
    {
        var spec = new TopicSpec("events", 16, isCompacted);
        string found = spec.ProblemWith(
            new Dictionary<string, string> { ["cleanup.policy"] = policy, ["max.message.bytes"] = maxBytes });

        Assert.Equal(problem, found?[^problem.Length..]);
        Assert.Null(spec.ProblemWith(spec.ToSpecification().Configs));
        Assert.Equal(16, spec.ToSpecification().NumPartitions);
    }

    [Theory]
    [InlineData(ErrorCode.TopicAuthorizationFailed, "refuses the topic x2stream.cells")]
    [InlineData(ErrorCode.UnknownTopicOrPart, "lacks the topic x2stream.cells")]
    public void A_topic_that_cannot_be_written_is_named_before_any_row(ErrorCode error, string message)
    {
        _kafka.FailTopic("x2stream.cells", error);
        KafkaSettings settings = KafkaSettings.Load(_kafka.Brokers) with { Timeout = TimeSpan.FromSeconds(3) };

        Assert.Contains(message, Assert.Throws<IOException>(() => KafkaSink.Connect(settings)).Message);
    }
}
