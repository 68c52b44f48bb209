using System.Diagnostics;
using Confluent.Kafka;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The topics between probes and workers.</summary>
internal static class Topics
{
    public const string Events = "events";

    /// <summary>From a group's eNB stage to its neighbourhood stage.</summary>
    public static string Neighbourhood(string group) => $"group.{group}.neighbourhood";

    public static string Snapshots(string group) => $"group.{group}.snapshots";

    /// <summary>Asks for the topics' partitions, and creates those that are missing.</summary>
    /// <param name="kafka">The cluster.</param>
    /// <param name="names">The topics.</param>
    /// <param name="keepWaiting">Hears of each long silence of the brokers. Without it, the first is an error.</param>
    /// <param name="stop">Ends the waiting with an error.</param>
    public static EventTopic[] Find(
        KafkaSettings kafka, string[] names, Action<string>? keepWaiting, CancellationToken stop)
    {
        var errors = new ConnectionErrors(kafka);
        using IProducer<byte[], byte[]> producer = kafka.BuildProducer(errors.Note);
        using var admin = new ClusterAdmin(producer);
        return Array.ConvertAll(names, name =>
        {
            string topic = KafkaRecord.TopicOf(name);
            for (long since = Stopwatch.GetTimestamp(); ; Thread.Sleep(50))
            {
                TopicMetadata? found = admin.Describe(topic);
                if (found is { Error.IsError: false, Partitions.Count: > 0 })
                {
                    return new EventTopic(name, found.Partitions.Count);
                }

                string? refusal = found?.Error.Code == ErrorCode.UnknownTopicOrPart
                    ? admin.Create([topic], kafka.Timeout / 2)
                    : found?.Error.Reason;
                if (stop.IsCancellationRequested || Stopwatch.GetElapsedTime(since) >= kafka.Timeout)
                {
                    string problem = refusal is null ? errors.Unreachable(
                        kafka.Timeout) : $"Kafka at {kafka.Brokers} does not give the topic {topic}: {refusal}.";
                    if (keepWaiting is null || stop.IsCancellationRequested)
                    {
                        throw new IOException(problem);
                    }

                    keepWaiting($"{problem} Waiting for it.");
                    since = Stopwatch.GetTimestamp();
                }
            }
        });
    }
}
