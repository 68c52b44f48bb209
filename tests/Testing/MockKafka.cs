using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Xunit;

namespace X2Stream.Testing;

/// <summary>The keys of Kafka's requests.</summary>
public enum KafkaApi
{
    Produce = 0, Fetch = 1, ListOffsets = 2, Metadata = 3, OffsetCommit = 8, OffsetFetch = 9, FindCoordinator = 10,
    JoinGroup = 11, Heartbeat = 12, LeaveGroup = 13, SyncGroup = 14, InitProducerId = 22,
}

/// <summary>
/// librdkafka's mock cluster on loopback ports, which other processes can reach too. It makes topics of four partitions
/// on demand, and silently keeps only about 5 MiB of each partition.
/// With X2STREAM_TEST_KAFKA set to the brokers of a real, disposable cluster, tests use that instead: one at a time,
/// each after deleting every topic named x2stream.*. Those that inject faults are then skipped.
/// </summary>
public sealed class MockKafka : IDisposable
{
    private static readonly string RealBrokers = Environment.GetEnvironmentVariable("X2STREAM_TEST_KAFKA");
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly SemaphoreSlim RealCluster = new(1);

    private readonly nint _host;
    private readonly nint _cluster;
    private readonly int _brokerCount;

    public MockKafka(int brokers = 1)
    {
        if (!string.IsNullOrEmpty(RealBrokers))
        {
            Brokers = RealBrokers;
            RealCluster.Wait();
            DeleteRealTopics();
            return;
        }

        _brokerCount = brokers;
        nint settings = MockKafkaNative.NewSettings();
        Assert.Equal(0, MockKafkaNative.Set(settings, Terminated("log_level"), Terminated("0"), null, 0));
        _host = MockKafkaNative.NewClient(0, settings, null, 0);
        _cluster = MockKafkaNative.NewCluster(_host, brokers);
        MockKafkaNative.SetRebalanceDelay(_cluster, 100);
        Brokers = Marshal.PtrToStringUTF8(MockKafkaNative.Bootstraps(_cluster));
    }

    public string Brokers { get; }

    private nint Cluster
    {
        get
        {
            Assert.SkipWhen(_host == 0, "Faults can be injected only into the mock cluster.");
            return _cluster;
        }
    }

    /// <summary>A loopback address at which nothing listens: a port that was opened and closed.</summary>
    public static string ClosedPort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString();
    }

    /// <summary>
    /// Drops the connections of a broker (from 1), or of all, and refuses new ones. The records stay.
    /// </summary>
    public void SetDown(int? broker = null) => ForBrokers(broker, id => MockKafkaNative.SetDown(Cluster, id));

    public void SetUp(int? broker = null) => ForBrokers(broker, id => MockKafkaNative.SetUp(Cluster, id));

    /// <summary>Answers the next produce requests with an error.</summary>
    public void FailProduce(ErrorCode error, int times = 1) => Fail(KafkaApi.Produce, error, times);

    /// <summary>Answers the next requests with an error. <c>Local_Transport</c> drops the connection instead.</summary>
    public void Fail(KafkaApi api, ErrorCode error, int times = 1) =>
        MockKafkaNative.PushErrors(Cluster, (short)api, (nuint)times, [.. Enumerable.Repeat(error, times)]);

    /// <summary>Forgets the errors that <see cref="Fail"/> has left to give.</summary>
    public void Heal(KafkaApi api) => MockKafkaNative.ClearErrors(Cluster, (short)api);

    /// <summary>
    /// Each broker carries out its next request at once, but answers late. A client whose <c>socket.timeout.ms</c> and
    /// <c>request.timeout.ms</c> are shorter sends it again.
    /// </summary>
    public void Delay(KafkaApi api, TimeSpan delay) => ForBrokers(null, id =>
        MockKafkaNative.PushDelay(Cluster, id, (short)api, 1, ErrorCode.NoError, (int)delay.TotalMilliseconds));

    /// <summary>Delays every answer, until this is set to zero.</summary>
    public void SetRoundTrip(TimeSpan time) =>
        ForBrokers(null, id => MockKafkaNative.SetRoundTrip(Cluster, id, (int)time.TotalMilliseconds));

    /// <summary>Deletes a partition's records before an offset, as retention does.</summary>
    public void Trim(string topic, int partition, long beforeOffset) => Assert.Equal(
        ErrorCode.NoError, MockKafkaNative.DeleteRecords(Cluster, Terminated(topic), partition, beforeOffset));

    /// <summary>Stores records again at the ends of their partitions, as a producer's retry can.</summary>
    public void Repeat(IEnumerable<ConsumeResult<byte[], byte[]>> records)
    {
        using var producer = new ProducerBuilder<byte[], byte[]>(
            new ProducerConfig { BootstrapServers = Brokers, MaxInFlight = 1, BatchNumMessages = 1 })
            .SetLogHandler((_, _) => { }).Build();
        records.ToList().ForEach(record => producer.Produce(record.TopicPartition, record.Message));
        Assert.Equal(0, producer.Flush(Patience));
    }

    /// <summary>The mock cannot add partitions, so this makes the topic anew with its records.</summary>
    public void AddPartitions(string topic, int total)
    {
        List<ConsumeResult<byte[], byte[]>> records = Read(topic);
        Assert.Equal(ErrorCode.NoError, MockKafkaNative.DeleteTopic(Cluster, Terminated(topic)));
        CreateTopic(topic, total);
        Repeat(records);
    }

    /// <summary>Answers questions about a topic with an error, until that is set to none.</summary>
    public void FailTopic(string topic, ErrorCode error) =>
        MockKafkaNative.SetTopicError(Cluster, Terminated(topic), error);

    public void CreateTopic(string topic, int partitions)
    {
        if (_host != 0)
        {
            Assert.Equal(ErrorCode.NoError, MockKafkaNative.CreateTopic(_cluster, Terminated(topic), partitions, 1));
            return;
        }

        using IAdminClient admin = Admin();
        admin.CreateTopicsAsync([new TopicSpecification { Name = topic, NumPartitions = partitions }]).Wait();
    }

    /// <summary>Every record of some topics, in order within each partition.</summary>
    public List<ConsumeResult<byte[], byte[]>> Read(params string[] topics)
    {
        var config = new ConsumerConfig
        {
            BootstrapServers = Brokers,
            GroupId = "tests",
            EnableAutoCommit = false,
            EnablePartitionEof = true,
            FetchWaitMaxMs = 10,
        };
        using var consumer = new ConsumerBuilder<byte[], byte[]>(config).SetLogHandler((_, _) => { }).Build();
        using IAdminClient admin = new DependentAdminClientBuilder(consumer.Handle).Build();
        HashSet<TopicPartition> unfinished = [.. topics.SelectMany(topic =>
            admin.GetMetadata(topic, Patience).Topics[0].Partitions
                .Select(part => new TopicPartition(topic, part.PartitionId)))];
        consumer.Assign(unfinished.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning)));

        List<ConsumeResult<byte[], byte[]>> records = [];
        while (unfinished.Count > 0)
        {
            ConsumeResult<byte[], byte[]> result = consumer.Consume(Patience);
            Assert.NotNull(result);
            if (result.IsPartitionEOF)
            {
                unfinished.Remove(result.TopicPartition);
            }
            else
            {
                records.Add(result);
            }
        }

        return records;
    }

    public void Dispose()
    {
        if (_host == 0)
        {
            RealCluster.Release();
            return;
        }

        MockKafkaNative.Destroy(_cluster);
        MockKafkaNative.DestroyClient(_host);
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private void ForBrokers(int? broker, Func<int, ErrorCode> change) => Array.ForEach<int>(
        broker is { } one ? [one] : [.. Enumerable.Range(1, Math.Max(_brokerCount, 1))],
        id => Assert.Equal(ErrorCode.NoError, change(id)));

    private IAdminClient Admin() =>
        new AdminClientBuilder(new AdminClientConfig { BootstrapServers = Brokers }).Build();

    private void DeleteRealTopics()
    {
        using IAdminClient admin = Admin();
        if (Ours() is [_, ..] topics)
        {
            admin.DeleteTopicsAsync(topics).Wait();
            Assert.True(SpinWait.SpinUntil(() => Ours() is [], Patience));
        }

        string[] Ours() => [.. admin.GetMetadata(Patience).Topics.Select(topic => topic.Topic)
            .Where(topic => topic.StartsWith("x2stream.", StringComparison.Ordinal))];
    }
}
