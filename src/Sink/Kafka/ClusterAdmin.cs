using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace X2Stream.Sink.Kafka;

/// <summary>Asks about topics over a producer's or consumer's connections. Dispose it before that client.</summary>
internal sealed class ClusterAdmin(IClient client) : IDisposable
{
    /// <summary>
    /// One wait for an answer. It is short so that a caller can stop; connecting goes on between waits.
    /// </summary>
    private static readonly TimeSpan Attempt = TimeSpan.FromSeconds(1);

    private readonly IAdminClient _admin = new DependentAdminClientBuilder(client.Handle).Build();

    /// <summary>
    /// The brokers' answer, or null if none came within a second. A producer's question may create the topic.
    /// </summary>
    public TopicMetadata? Describe(string topic)
    {
        try
        {
            return _admin.GetMetadata(topic, Attempt).Topics.FirstOrDefault();
        }
        catch (KafkaException)
        {
            Thread.Sleep(20); // Some failures are immediate, and every caller asks again.
            return null;
        }
    }

    /// <summary>Creates topics with the cluster's default partitions and replicas.</summary>
    /// <returns>Null if all exist afterwards, else why one does not.</returns>
    public string? Create(IEnumerable<string> topics, TimeSpan timeout)
    {
        try
        {
            _admin.CreateTopicsAsync(
                topics.Select(topic =>
                    new TopicSpecification { Name = topic, NumPartitions = -1, ReplicationFactor = -1 }),
                new CreateTopicsOptions { RequestTimeout = timeout }).GetAwaiter().GetResult();
            return null;
        }
        catch (CreateTopicsException failure)
        {
            return failure.Results
                .FirstOrDefault(result => result.Error.Code is not (ErrorCode.NoError or ErrorCode.TopicAlreadyExists))
                ?.Error.Reason;
        }
        catch (KafkaException failure)
        {
            return failure.Error.Reason;
        }
    }

    public void Dispose() => _admin.Dispose();
}
