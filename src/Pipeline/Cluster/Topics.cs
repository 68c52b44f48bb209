using System.Diagnostics;
using Confluent.Kafka;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The topics between probes and workers.</summary>
internal static class Topics
{
    /// <summary>The partitions bound the number of workers, and cannot be added later.</summary>
    private const int Partitions = 16;

    public static TopicSpec Events { get; } = new("events", Partitions);

    /// <summary>From a group's eNB stage to its neighbourhood stage.</summary>
    public static TopicSpec Neighbourhood(string group) => new($"group.{group}.neighbourhood", Partitions);

    public static TopicSpec Snapshots(string group) => new($"group.{group}.snapshots", Partitions, IsCompacted: true);

    /// <summary>Asks for the topics' partitions, and creates those that are missing.</summary>
    /// <param name="kafka">The cluster.</param>
    /// <param name="topics">The topics.</param>
    /// <param name="keepWaiting">Hears of each long silence of the brokers. Without it, the first is an error.</param>
    /// <param name="stop">Ends the waiting with an error.</param>
    public static EventTopic[] Find(
        KafkaSettings kafka, TopicSpec[] topics, Action<string>? keepWaiting, CancellationToken stop)
    {
        var errors = new ClientDiagnostics(kafka);
        using IProducer<byte[], byte[]> producer = kafka.BuildProducer(errors.Note, errors.Note);
        using var admin = new ClusterAdmin(producer, kafka, errors);
        for (long since = Stopwatch.GetTimestamp(); ;)
        {
            string? refusal = null;
            if (admin.TryListTopics() && (refusal = admin.Ensure(topics, stop)) is null)
            {
                EventTopic[] found = [.. topics.Select(
                    spec => new EventTopic(spec.Name, admin.Describe(spec.Topic)?.Partitions.Count ?? 0))];
                if (found.All(topic => topic.Partitions > 0))
                {
                    return found;
                }
            }

            if (stop.WaitHandle.WaitOne(50) || Stopwatch.GetElapsedTime(since) >= kafka.Timeout)
            {
                string problem = refusal ?? errors.Explain(kafka.Timeout);
                if (keepWaiting is null || stop.IsCancellationRequested)
                {
                    throw new IOException(problem);
                }

                keepWaiting($"{problem} Waiting for it.");
                since = Stopwatch.GetTimestamp();
            }
        }
    }
}
