using System.Globalization;
using System.Text.RegularExpressions;
using Confluent.Kafka;

namespace X2Stream.Sink.Kafka;

/// <summary>What a client's errors and log tell, above all of why the brokers take or give nothing.</summary>
internal sealed partial class ClientDiagnostics(KafkaSettings settings)
{
    private volatile string? _lastReason, _refusal;

    /// <summary>The brokers answer, but with an error after which librdkafka sends the records again.</summary>
    public bool IsRefusing => _refusal is not null;

    /// <summary>The broker that creates topics, as the cluster last named it. Confluent.Kafka does not tell.</summary>
    public int? ControllerId { get; private set; }

    public void Note(Error error)
    {
        // This one follows each of the others, and says less.
        if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            (_lastReason, _refusal) = (error.Reason, null);
        }
    }

    /// <summary>librdkafka tells of an error that it retries, such as NOT_ENOUGH_REPLICAS, only in its log.</summary>
    public void Note(LogMessage line)
    {
        if (line.Facility == "MSGSET" && RetriedError().Match(line.Message) is { Success: true } match)
        {
            _refusal = $"{match.Groups["topic"]}: {match.Groups["reason"]}";
        }
        else if (line.Facility == "METADATA" && Controller().Match(line.Message) is { Success: true } named)
        {
            ControllerId = int.Parse(named.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        }
    }

    public void Forget() => _lastReason = _refusal = null;

    public string Explain(TimeSpan silence) => _refusal is { } refusal
        ? $"Kafka at {settings.Brokers} answers, but for {silence.TotalSeconds:0.#} s has not taken {refusal}."
        : $"Kafka at {settings.Brokers} is unreachable: no answer within {silence.TotalSeconds:0.#} s"
            + (_lastReason is { } reason ? $" ({settings.WithoutSecrets(reason)})." : ".");

    [GeneratedRegex(@"(?<topic>x2stream\.\S+) \[\d+\]: .* encountered error: (?<reason>Broker: [^(]*) \(")]
    private static partial Regex RetriedError();

    [GeneratedRegex(@"ControllerId: (-?\d{1,9})$")]
    private static partial Regex Controller();
}
