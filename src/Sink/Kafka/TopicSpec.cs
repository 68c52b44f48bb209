using System.Globalization;
using Confluent.Kafka.Admin;

namespace X2Stream.Sink.Kafka;

/// <summary>What a topic must be like.</summary>
/// <param name="Name">What follows <c>x2stream.</c> in its name.</param>
/// <param name="Partitions">How many it gets if it has to be created.</param>
/// <param name="IsCompacted">Only the last record of each key matters, and that one must not expire.</param>
internal sealed record TopicSpec(string Name, int Partitions, bool IsCompacted = false)
{
    private const string Policy = "cleanup.policy", MaxBytes = "max.message.bytes";

    public string Topic => KafkaRecord.TopicOf(Name);

    private string RightPolicy => IsCompacted ? "compact" : "delete";

    /// <summary>With the cluster's default replicas and retention.</summary>
    public TopicSpecification ToSpecification() => new()
    {
        Name = Topic,
        NumPartitions = Partitions,
        ReplicationFactor = -1,
        Configs = new() { [Policy] = RightPolicy, [MaxBytes] = $"{KafkaSettings.RequestBytes + 1024}" },
    };

    /// <summary>How a topic with these settings would lose or refuse records; null if it would not.</summary>
    public string? ProblemWith(IReadOnlyDictionary<string, string> config)
    {
        if (config.GetValueOrDefault(Policy) is { } policy && policy.Trim() != RightPolicy)
        {
            string loss = IsCompacted ? "the workers' state can expire" : "Kafka deletes records that share a key";
            return $"The topic {Topic} has {Policy}={policy}, so {loss}. Set it to {RightPolicy}.";
        }

        return int.TryParse(config.GetValueOrDefault(MaxBytes), CultureInfo.InvariantCulture, out int maxBytes)
            && maxBytes < KafkaRecord.ValueLimitBytes
            ? $"The topic {Topic} has {MaxBytes}={maxBytes}, too few for large records. Set it to 1048588 or more."
            : null;
    }
}
