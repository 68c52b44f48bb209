using System.Diagnostics;
using Confluent.Kafka;

namespace X2Stream.Sink.Kafka;

/// <summary>Reads a whole topic from its beginning, without joining a group or committing an offset.</summary>
internal sealed class TopicReader : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    private readonly KafkaSettings _settings;
    private readonly string _topic;
    private readonly ClientDiagnostics _errors;
    private readonly IConsumer<byte[], byte[]> _consumer;

    public TopicReader(KafkaSettings settings, string topic)
    {
        (_settings, _topic) = (settings, topic);
        _errors = new ClientDiagnostics(settings);
        _consumer = settings.BuildConsumer(
            _errors.Note, ("enable.auto.commit", "false"), ("enable.partition.eof", "true"),
            ("fetch.wait.max.ms", "100"));
    }

    /// <summary>The records up to the end that the topic has now, in order within each partition.</summary>
    public IEnumerable<ConsumeResult<byte[], byte[]>> ReadToEnd()
    {
        Dictionary<TopicPartition, long> ends = FindPartitions().ToDictionary(partition => partition, EndOf);
        Assign(ends.Keys);
        for (long heardAt = Stopwatch.GetTimestamp(); ends.Count > 0;)
        {
            if (Poll() is not { } result)
            {
                ThrowIfSilent(heardAt);
                continue;
            }

            if (ends.TryGetValue(result.TopicPartition, out long end))
            {
                if (!result.IsPartitionEOF && result.Offset < end)
                {
                    yield return result;
                }

                if (result.IsPartitionEOF || result.Offset >= end - 1)
                {
                    ends.Remove(result.TopicPartition);
                }
            }

            heardAt = Stopwatch.GetTimestamp();
        }
    }

    /// <summary>
    /// All records, present and future, also of partitions that are added. Once under way it waits out an outage, and
    /// tells of it.
    /// </summary>
    public IEnumerable<ConsumeResult<byte[], byte[]>> Follow(Action<string> warn)
    {
        List<TopicPartition> partitions = FindPartitions();
        Assign(partitions);
        using var admin = new ClusterAdmin(_consumer, _settings, _errors);
        bool isAway = false;
        for (long heardAt = Stopwatch.GetTimestamp(), askedAt = heardAt; ;)
        {
            if (Poll() is { IsPartitionEOF: false } result)
            {
                yield return result;
                heardAt = Stopwatch.GetTimestamp();
            }

            if (Stopwatch.GetElapsedTime(askedAt) < _settings.Timeout / 4)
            {
                continue;
            }

            if (admin.Describe(_topic) is { } topic)
            {
                TopicPartition[] added = [.. PartitionsOf(topic).Except(partitions)];
                Assign(added);
                partitions.AddRange(added);
                (heardAt, isAway) = (Stopwatch.GetTimestamp(), false);
            }
            else if (Stopwatch.GetElapsedTime(heardAt) >= _settings.Timeout && !isAway)
            {
                isAway = true;
                warn($"{_errors.Explain(_settings.Timeout)} Waiting for it.");
            }

            askedAt = Stopwatch.GetTimestamp();
        }
    }

    public void Dispose() => _consumer.Dispose();

    private List<TopicPartition> FindPartitions()
    {
        using var admin = new ClusterAdmin(_consumer, _settings, _errors);
        for (long start = Stopwatch.GetTimestamp(); ; ThrowIfSilent(start))
        {
            switch (admin.Describe(_topic))
            {
                case null or { Error.Code: ErrorCode.LeaderNotAvailable }:
                    Poll(); // Errors are reported only to a consumer that polls.
                    break;
                case { Error.IsError: true } topic:
                    throw CannotRead(topic.Error);
                case var topic:
                    return PartitionsOf(topic);
            }
        }
    }

    private List<TopicPartition> PartitionsOf(TopicMetadata topic) =>
        topic.Partitions.ConvertAll(partition => new TopicPartition(_topic, partition.PartitionId));

    private long EndOf(TopicPartition partition)
    {
        try
        {
            return _consumer.QueryWatermarkOffsets(partition, _settings.Timeout).High;
        }
        catch (KafkaException error)
        {
            throw CannotRead(error.Error);
        }
    }

    private void Assign(IEnumerable<TopicPartition> partitions) => _consumer.IncrementalAssign(
        partitions.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning)));

    private ConsumeResult<byte[], byte[]>? Poll()
    {
        try
        {
            return _consumer.Consume(PollInterval);
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.GroupAuthorizationFailed)
        {
            return null; // The client insists on a group's name, but nothing here needs the group.
        }
        catch (KafkaException error)
        {
            throw CannotRead(error.Error);
        }
    }

    private void ThrowIfSilent(long since)
    {
        if (Stopwatch.GetElapsedTime(since) >= _settings.Timeout)
        {
            throw new IOException(_errors.Explain(_settings.Timeout));
        }
    }

    private IOException CannotRead(Error error) =>
        new($"Cannot read {_topic} from Kafka at {_settings.Brokers}: {_settings.WithoutSecrets(error.Reason)}.");
}
