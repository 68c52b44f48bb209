using System.Diagnostics;
using System.Runtime.InteropServices;
using Confluent.Kafka;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// One producer, from its creation to its first failure. One thread uses it and serves its callbacks.
/// </summary>
internal sealed class ProducerSession : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly KafkaSettings _settings;
    private readonly SinkMonitor _monitor;
    private readonly IProducer<byte[], byte[]> _producer;
    private ClusterAdmin? _admin;
    private Task _adminDisposal = Task.CompletedTask;
    private int _inFlight;

    public ProducerSession(KafkaSettings settings, SinkMonitor monitor)
    {
        (_settings, _monitor) = (settings, monitor);
        Errors = new ConnectionErrors(settings);

        // librdkafka copies each record, and glibc would return that memory to the kernel after each parcel. Freeing
        // one large block raises its thresholds for doing so (mallopt(3), M_MMAP_THRESHOLD).
        Marshal.FreeHGlobal(Marshal.AllocHGlobal(8 << 20));
        _producer = settings.BuildProducer(
            OnError, ("dotnet.producer.enable.background.poll", "false"),
            ("dotnet.producer.delivery.report.fields", "none"));
    }

    public ConnectionErrors Errors { get; }

    /// <summary>Why this producer is of no more use: a record was refused, or an error was fatal.</summary>
    public string? Failure { get; private set; }

    public long Acknowledgements { get; private set; }

    public bool IsIdle => _inFlight == 0;

    public ClusterAdmin Admin => _admin ??= new ClusterAdmin(_producer);

    /// <summary>Hands a record to librdkafka, which retries it for as long as there is hope.</summary>
    /// <returns>False if librdkafka's queue is full.</returns>
    public bool TrySend(KafkaRecord record, Action acknowledged)
    {
        string topic = KafkaRecord.TopicOf(record.Name);
        try
        {
            _producer.Produce(new TopicPartition(topic, record.Partition), record.ToMessage(), report =>
            {
                _inFlight--;
                if (report.Error.IsError)
                {
                    Refuse(topic, report.Error);
                    return;
                }

                Acknowledgements++;
                _monitor.CountDelivery(record.Name, record.Rows);
                acknowledged();
            });
            _inFlight++;
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.Local_QueueFull && !IsIdle)
        {
            return false;
        }
        catch (KafkaException error)
        {
            Refuse(topic, error.Error);
        }

        return true;
    }

    /// <summary>
    /// Sends without lingering, and serves callbacks until all is acknowledged or a short time has passed.
    /// </summary>
    public void Poll()
    {
        _producer.Flush(PollInterval);
        _producer.Poll(TimeSpan.Zero);
    }

    /// <summary>Makes sure that topics exist, so that consumers also find those of empty tables.</summary>
    /// <returns>Null, or what is wrong with one.</returns>
    public string? PrepareTopics(IEnumerable<string> topics, CancellationToken closing)
    {
        List<string> missing = [];
        long start = Stopwatch.GetTimestamp();

        // Brokers that stop answering here are reported as unreachable when the first records wait.
        foreach (string topic in topics.TakeWhile(
            _ => !closing.IsCancellationRequested && Stopwatch.GetElapsedTime(start) < _settings.Timeout))
        {
            Error? error = Admin.Describe(topic)?.Error;
            if (error?.Code is ErrorCode.TopicAuthorizationFailed)
            {
                return $"Kafka at {_settings.Brokers} refuses the topic {topic}: {error.Reason}.";
            }

            missing.AddRange(error?.Code is ErrorCode.UnknownTopicOrPart ? [topic] : []);
        }

        return missing.Count > 0 && Admin.Create(missing, _settings.Timeout / 2) is { } reason
            ? $"Kafka at {_settings.Brokers} lacks the topic {missing[0]}, and it cannot be created: {reason}."
            : null;
    }

    /// <summary>
    /// Disposing an admin client waits for its thread for up to 100 ms, which need not delay any record.
    /// </summary>
    public void ReleaseAdmin()
    {
        if (_admin is { } admin)
        {
            _adminDisposal.Wait();
            _adminDisposal = Task.Run(admin.Dispose);
            _admin = null;
        }
    }

    public void Dispose()
    {
        _admin?.Dispose();
        _adminDisposal.Wait();
        _producer.Dispose();
    }

    private void OnError(Error error)
    {
        Errors.Note(error);
        if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            _monitor.CountDeliveryError();
        }

        if (error.IsFatal)
        {
            Failure ??=
                $"The producer for Kafka at {_settings.Brokers} failed: {_settings.WithoutSecrets(error.Reason)}.";
        }
    }

    private void Refuse(string topic, Error error)
    {
        _monitor.CountDeliveryError();
        Failure ??= $"Kafka at {_settings.Brokers} did not take a record for {topic}: {error.Reason}.";
    }
}
