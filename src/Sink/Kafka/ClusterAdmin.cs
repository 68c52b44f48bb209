using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace X2Stream.Sink.Kafka;

/// <summary>Asks about topics over a producer's or consumer's connections. Dispose it before that client.</summary>
internal sealed class ClusterAdmin(IClient client, KafkaSettings settings, ClientDiagnostics diagnostics) : IDisposable
{
    /// <summary>One wait for an answer. It is short so that a caller can stop; connecting goes on meanwhile.</summary>
    private static readonly TimeSpan Attempt = TimeSpan.FromSeconds(1);

    private readonly IAdminClient _admin = new DependentAdminClientBuilder(client.Handle).Build();
    private Metadata? _cluster;

    /// <summary>Those of the last <see cref="TryListTopics"/>, if it succeeded.</summary>
    public IReadOnlyList<TopicMetadata> Topics => _cluster?.Topics ?? [];

    /// <summary>Without a controller, as on librdkafka's mock cluster, an admin request only times out.</summary>
    private bool HasController =>
        diagnostics.ControllerId is not { } id || _cluster!.Brokers.Exists(broker => broker.BrokerId == id);

    /// <summary>The brokers' answer, or null if none came. A producer's question may create the topic.</summary>
    public TopicMetadata? Describe(string topic) => Ask(() => _admin.GetMetadata(topic, Attempt).Topics.Single());

    /// <summary>
    /// Asks for all topics, since asking for one could create it with the cluster's defaults. False if no answer came.
    /// It must have succeeded before <see cref="Ensure"/> and <see cref="Review"/>.
    /// </summary>
    public bool TryListTopics() => (_cluster = Ask(() => _admin.GetMetadata(Attempt))) is not null;

    /// <summary>Creates the topics that are missing. Where that is refused, the brokers may do it their way.</summary>
    /// <returns>Null if all exist, else what is wrong with one.</returns>
    public string? Ensure(IReadOnlyList<TopicSpec> topics, CancellationToken stop)
    {
        string? refusal = CreateMissing(topics);
        long start = Stopwatch.GetTimestamp();
        foreach (string topic in topics.Select(spec => spec.Topic))
        {
            // A new topic takes a moment to be known to every broker.
            Error? error;
            while ((error = Describe(topic)?.Error) is not { Code: ErrorCode.NoError })
            {
                if (error?.Code == ErrorCode.TopicAuthorizationFailed)
                {
                    return $"Kafka at {settings.Brokers} refuses the topic {topic}: {error.Reason}.";
                }

                if (Stopwatch.GetElapsedTime(start) >= settings.Timeout || stop.WaitHandle.WaitOne(50))
                {
                    return $"Kafka at {settings.Brokers} lacks the topic {topic}, and it cannot be created: "
                        + $"{refusal ?? error?.Reason ?? "there is no answer"}.";
                }
            }
        }

        return null;
    }

    /// <summary>What is wrong with the topics' settings, as far as this client may read them.</summary>
    public IEnumerable<string> Review(IReadOnlyList<TopicSpec> topics)
    {
        List<DescribeConfigsResult>? configs = !HasController ? null : Ask(() => _admin.DescribeConfigsAsync(
            topics.Select(spec => new ConfigResource { Type = ResourceType.Topic, Name = spec.Topic }),
            new() { RequestTimeout = settings.Timeout / 2 }).GetAwaiter().GetResult());
        return (configs ?? []).Select(config => topics.First(spec => spec.Topic == config.ConfigResource.Name)
            .ProblemWith(config.Entries.ToDictionary(entry => entry.Key, entry => entry.Value.Value))).OfType<string>();
    }

    public void Dispose() => _admin.Dispose();

    private static T? Ask<T>(Func<T> question)
        where T : class
    {
        try
        {
            return question();
        }
        catch (KafkaException)
        {
            Thread.Sleep(20); // Some failures are immediate, and most callers ask again.
            return null;
        }
    }

    /// <returns>Why one could not be created, or null.</returns>
    private string? CreateMissing(IReadOnlyList<TopicSpec> topics)
    {
        try
        {
            TopicSpec[] missing = [.. topics.ExceptBy(_cluster!.Topics.Select(one => one.Topic), spec => spec.Topic)];
            if (missing.Length > 0 && HasController)
            {
                _admin.CreateTopicsAsync(
                    missing.Select(spec => spec.ToSpecification()), new() { RequestTimeout = settings.Timeout })
                    .GetAwaiter().GetResult();
            }

            return null;
        }
        catch (CreateTopicsException failure)
        {
            return failure.Results.Select(result => result.Error)
                .FirstOrDefault(error => error.Code is not (ErrorCode.NoError or ErrorCode.TopicAlreadyExists))?.Reason;
        }
        catch (KafkaException failure)
        {
            return failure.Error.Reason;
        }
    }
}
