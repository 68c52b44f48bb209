using Confluent.Kafka;

namespace X2Stream.Sink.Kafka;

/// <summary>The brokers and the user's librdkafka properties, and the clients that are built from them.</summary>
internal sealed record KafkaSettings
{
    public const int RequestBytes = 1 << 20;

    private static readonly (string, string)[] ClientDefaults =
    [
        ("client.id", "x2stream"),
        ("socket.keepalive.enable", "true"),
        ("socket.nagle.disable", "true"),
        ("reconnect.backoff.max.ms", "2000"),
        ("enable.metrics.push", "false"),
    ];

    private static readonly (string, string)[] ProducerDefaults =
    [
        ("enable.idempotence", "true"),
        ("enable.gapless.guarantee", "true"), // A refusal stops the producer.
        ("acks", "all"),
        ("compression.codec", "lz4"),
        ("partitioner", "murmur2_random"), // As Java's producers do it.
        ("message.timeout.ms", "0"), // No limit: the caller decides when to give up.
        ("message.max.bytes", $"{RequestBytes}"),

        // A request holds up to 1 MB, so one at a time is enough for all but distant brokers. It keeps the order even
        // without idempotence, and avoids 40 ms stalls on a server that uses Nagle's algorithm, as the mock does.
        ("max.in.flight.requests.per.connection", "1"),
    ];

    private static readonly (string, string)[] ConsumerDefaults =
    [
        ("group.id", "x2stream"),
        ("auto.offset.reset", "earliest"),
        ("fetch.queue.backoff.ms", "10"),
    ];

    private readonly Dictionary<string, string> _properties;
    private readonly List<string> _warnings = [];

    private KafkaSettings(string brokers, Dictionary<string, string> properties)
    {
        Brokers = brokers;
        _properties = properties;
    }

    public string Brokers { get; }

    /// <summary>How long the brokers have to give a first answer.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>What the user should know about the properties.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Reads and checks the properties, without contacting a broker.</summary>
    /// <exception cref="InvalidDataException">A property is wrong, or would let rows be lost.</exception>
    public static KafkaSettings Load(string brokers, string? path = null)
    {
        brokers = string.Join(',', brokers.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries));
        if (brokers == "")
        {
            throw new InvalidDataException("No Kafka broker is named; expected HOST:PORT[,HOST:PORT...].");
        }

        var settings = new KafkaSettings(brokers, path is null ? [] : PropertiesFile.Read(path));
        try
        {
            if (path is not null)
            {
                settings.Review(path);

                // Only librdkafka knows all its properties, and a client without brokers connects to none.
                settings.BuildProducer(_ => { }, null, ("bootstrap.servers", "")).Dispose();
            }
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"{path}: {error.Message}", error);
        }

        return settings;
    }

    /// <summary>The user's properties, with secrets masked.</summary>
    public IEnumerable<KeyValuePair<string, string>> Describe() =>
        _properties.Select(pair => PropertiesFile.IsSecret(pair.Key) ? new(pair.Key, "(hidden)") : pair);

    /// <summary>
    /// An idempotent producer that waits for all replicas. <paramref name="required"/> beats the user's.
    /// </summary>
    public IProducer<byte[], byte[]> BuildProducer(
        Action<Error> onError, Action<LogMessage>? onLog = null, params (string, string)[] required)
    {
        string debug = _properties.TryGetValue("debug", out string? asked) ? $"{asked},msg,metadata" : "msg,metadata";
        return Build(new ProducerBuilder<byte[], byte[]>(
                Merge(ProducerDefaults, onLog is null ? required : [.. required, ("debug", debug)]))
            .SetErrorHandler((_, error) => onError(error))
            .SetLogHandler((_, line) =>
            {
                onLog?.Invoke(line);
                Log(line);
            }).Build);
    }

    public IConsumer<byte[], byte[]> BuildConsumer(Action<Error> onError, params (string, string)[] required) =>
        Build(ConsumerBuilder(onError, required).Build);

    /// <summary>For a caller that adds handlers, and then passes the builder's method to <see cref="Build"/>.</summary>
    public ConsumerBuilder<byte[], byte[]> ConsumerBuilder(Action<Error> onError, params (string, string)[] required) =>
        new ConsumerBuilder<byte[], byte[]>(Merge(ConsumerDefaults, required))
            .SetErrorHandler((_, error) => onError(error))
            .SetLogHandler((_, line) => Log(line));

    /// <summary>Builds a client, and words its refusal of a property for the user.</summary>
    public T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or KafkaException)
        {
            throw new InvalidDataException(error.Message.Contains("mechanism GSSAPI", StringComparison.Ordinal)
                ? "Kerberos (sasl.mechanism=GSSAPI, which is SASL's default) needs the library libsasl2.so.3. "
                    + "Name another mechanism, or see \"Kerberos\" in docs/consuming.md."
                : WithoutSecrets(error.Message));
        }
        catch (DllNotFoundException error)
        {
            throw new IOException("Cannot load librdkafka, which belongs beside the executable.", error);
        }
    }

    /// <summary>A text from librdkafka or a broker, which may quote a property.</summary>
    public string WithoutSecrets(string text) =>
        _properties.Where(pair => PropertiesFile.IsSecret(pair.Key) && pair.Value.Length > 3)
            .Aggregate(text, (rest, pair) => rest.Replace(pair.Value, "(hidden)", StringComparison.Ordinal));

    private void Review(string path)
    {
        foreach ((string name, string value) in _properties.ToArray())
        {
            // librdkafka takes a topic's properties with this prefix too.
            string plainName = name.StartsWith("topic.", StringComparison.Ordinal) ? name["topic.".Length..] : name;
            bool isOff = value.ToLowerInvariant() is "false" or "f" or "0";
            switch (plainName)
            {
                case "acks" or "request.required.acks" when value.ToLowerInvariant() is not ("all" or "-1"):
                    throw new InvalidDataException($"{name}={value} could lose rows; it must be \"all\".");
                case "delivery.report.only.error" when !isOff:
                case "transactional.id":
                case var _ when name.StartsWith("dotnet.", StringComparison.Ordinal):
                    throw new InvalidDataException($"{name} cannot be set: delivery could not be confirmed with it.");
                case "bootstrap.servers" or "metadata.broker.list":
                    _properties.Remove(name);
                    WarnIf(value != Brokers, $"{name} is ignored; the brokers are {Brokers}.");
                    break;
                case "enable.idempotence" when isOff:
                    _properties["enable.gapless.guarantee"] = "false";
                    WarnIf(true, "without idempotence, a retry can repeat records and change their order.");
                    break;
                case "partitioner":
                    WarnIf(
                        value == "random", "the random partitioner scatters an eNB's rows, so they lose their order.");
                    break;
                case "enable.ssl.certificate.verification":
                    WarnIf(isOff, "the brokers' certificates are not verified.");
                    break;
            }
        }

        void WarnIf(bool applies, string warning) => _warnings.AddRange(applies ? [$"{path}: {warning}"] : []);
    }

    /// <summary>A list, since properties have aliases and librdkafka lets the last one count.</summary>
    private List<KeyValuePair<string, string>> Merge((string, string)[] defaults, (string, string)[] required)
    {
        (string Name, string Value)[] all =
        [
            .. ClientDefaults, .. defaults, .. _properties.Select(pair => (pair.Key, pair.Value)),
            ("bootstrap.servers", Brokers), .. required,
        ];
        return [.. Enumerable.Reverse(all).DistinctBy(pair => pair.Name).Reverse()
            .Select(pair => KeyValuePair.Create(pair.Name, pair.Value))];
    }

    /// <summary>librdkafka's errors also reach the error handler, so its log is shown only to those who ask.</summary>
    private void Log(LogMessage line)
    {
        if (_properties.ContainsKey("debug"))
        {
            Console.Error.WriteLine(WithoutSecrets($"librdkafka {line.Name} {line.Facility}: {line.Message}"));
        }
    }
}
