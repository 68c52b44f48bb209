using Confluent.Kafka;

namespace X2Stream.Sink.Kafka;

/// <summary>Keeps the most telling of a client's errors, to explain a silence of the brokers.</summary>
internal sealed class ConnectionErrors(KafkaSettings settings)
{
    private volatile string? _lastReason;

    public void Note(Error error)
    {
        // This one follows each of the others, and says less.
        if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            _lastReason = error.Reason;
        }
    }

    public void Forget() => _lastReason = null;

    public string Unreachable(TimeSpan silence) =>
        $"Kafka at {settings.Brokers} is unreachable: no answer within {silence.TotalSeconds:0.#} s"
        + (_lastReason is { } reason ? $" ({settings.WithoutSecrets(reason)})." : ".");
}
