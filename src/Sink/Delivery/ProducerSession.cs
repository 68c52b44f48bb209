using Confluent.Kafka;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>One librdkafka producer, up to its first failure. One thread uses it and serves its callbacks.</summary>
internal sealed class ProducerSession : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly KafkaSettings _settings;
    private readonly SinkMonitor _monitor;
    private readonly IProducer<byte[], byte[]> _producer;
    private readonly HashSet<(string Name, int Partition, int Key)> _keysInFlight = [];
    private string? _refusal, _fatal;
    private int _inFlight;

    public ProducerSession(KafkaSettings settings, SinkMonitor monitor)
    {
        (_settings, _monitor, Errors) = (settings, monitor, new ClientDiagnostics(settings));
        _producer = settings.BuildProducer(OnError, Errors.Note,
            ("dotnet.producer.enable.background.poll", "false"), ("dotnet.producer.delivery.report.fields", "none"));
    }

    public ClientDiagnostics Errors { get; }

    /// <summary>Why this producer is of no more use: a record was refused, or an error was fatal.</summary>
    public string? Failure => _refusal ?? _fatal;

    public long Acknowledgements { get; private set; }

    public bool IsIdle => _inFlight == 0;

    public ClusterAdmin OpenAdmin() => new(_producer, _settings, Errors);

    /// <summary>Whether an earlier record that this one must not overtake is still unacknowledged.</summary>
    public bool HasInFlight(KafkaRecord record) => _keysInFlight.Contains(KeyOf(record));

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
                _keysInFlight.Remove(KeyOf(record));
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
            _keysInFlight.Add(KeyOf(record));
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

    /// <summary>Sends without lingering, and serves callbacks until all is acknowledged or a moment passes.</summary>
    public void Poll()
    {
        _producer.Flush(PollInterval);
        _producer.Poll(TimeSpan.Zero);
    }

    public void Dispose() => _producer.Dispose();

    private static (string, int, int) KeyOf(KafkaRecord record)
    {
        var key = new HashCode();
        key.AddBytes(record.Partition < 0 ? record.Key : []);
        return (record.Name, record.Partition, key.ToHashCode());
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
            _fatal = $"The producer for Kafka at {_settings.Brokers} failed: {_settings.WithoutSecrets(error.Reason)}.";
        }
    }

    private void Refuse(string topic, Error error)
    {
        string problem = $"Kafka at {_settings.Brokers} did not take a record for {topic}: {error.Reason}.";
        if (error.Code is ErrorCode.Local_PurgeQueue or ErrorCode.Local_PurgeInflight or ErrorCode.Local_Fatal)
        {
            _fatal ??= problem; // It only shares the fate of the record that was refused.
            return;
        }

        _monitor.CountDeliveryError();
        _refusal ??= problem;
    }
}
