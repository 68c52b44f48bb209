using System.Diagnostics;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// Delivers records to Kafka at least once and in order. They wait in bounded memory, then in the spool if there is
/// one, and then the caller waits: none is ever dropped. One thread calls it, as it would an <see cref="IRowSink"/>.
/// </summary>
internal sealed class KafkaProducer : IDisposable
{
    private static readonly TimeSpan WaitStep = TimeSpan.FromMilliseconds(100);

    /// <summary>How long a healthy cluster gets before records go to the spool, and how often that is tried.</summary>
    private static readonly TimeSpan SpoolDelay = TimeSpan.FromSeconds(1);

    private readonly KafkaSettings _settings;
    private readonly DeliveryOptions _options;
    private readonly SinkMonitor _monitor;
    private readonly SendQueue _queue;
    private readonly KafkaSender _sender;
    private readonly bool _isPersistent;
    private long _spooledAt = Stopwatch.GetTimestamp();
    private string? _spoolProblem;
    private IOException? _failure;

    private KafkaProducer(KafkaSettings settings, TopicSpec[] topics, DeliveryOptions options, bool isPersistent)
    {
        (_settings, _options, _monitor, _isPersistent) = (settings, options, options.Monitor, isPersistent);
        Spool? spool = options.SpoolFolder is { } folder ? new Spool(folder, options.SpoolMaxBytes, _monitor) : null;
        _queue = new SendQueue(spool, _monitor);
        _sender = new KafkaSender(settings, topics, _queue, _monitor, isPersistent);
    }

    private bool HasSpool => _options.SpoolFolder is not null;

    private bool IsStopping => _options.Stopping.IsCancellationRequested;

    /// <summary>
    /// For a run with an end. Throws unless the brokers answer in time and the topics are fit for use or can be
    /// created. Later, a refused record or three times that silence is an error.
    /// </summary>
    public static KafkaProducer Connect(KafkaSettings settings, TopicSpec[] topics, SinkMonitor? monitor = null)
    {
        KafkaProducer producer = BeginConnecting(settings, topics, monitor);
        producer._sender.WaitUntilReady();
        if (producer._sender.Failure is { } failure)
        {
            producer.Dispose();
            throw failure;
        }

        return producer;
    }

    /// <summary>
    /// As <see cref="Connect"/>, but it returns at once. A later call throws, at the latest <see cref="Complete"/>.
    /// </summary>
    public static KafkaProducer BeginConnecting(
        KafkaSettings settings, TopicSpec[] topics, SinkMonitor? monitor = null) =>
        new KafkaProducer(settings, topics, new() { Monitor = monitor ?? new() }, isPersistent: false).StartSender();

    /// <summary>For a service. Returns at once, and retries for ever.</summary>
    public static KafkaProducer Start(KafkaSettings settings, TopicSpec[] topics, DeliveryOptions options) =>
        new KafkaProducer(settings, topics, options, isPersistent: true).StartSender();

    public void Add(KafkaRecord record)
    {
        if (record.Value.Length >= KafkaRecord.ValueLimitBytes)
        {
            _failure ??=
                new IOException($"A row for {KafkaRecord.TopicOf(record.Name)} is too large for a Kafka record.");
        }

        ThrowIfFailed();
        _queue.Add(record);
        Settle(_options.MemoryMaxBytes);
    }

    /// <summary>
    /// Records leave by themselves. In an outage this spools them now and then, so a crash costs little.
    /// </summary>
    public void Flush()
    {
        ThrowIfFailed();
        if (HasSpool && !_monitor.IsConnected && Stopwatch.GetElapsedTime(_spooledAt) >= _settings.Timeout / 2)
        {
            TrySpool();
        }
    }

    /// <summary>Returns once every record is acknowledged or in the spool.</summary>
    public void Commit() => Settle(0);

    /// <summary>Returns once every record is acknowledged or, when the service is stopping, in the spool.</summary>
    public void Complete()
    {
        if (!_isPersistent)
        {
            _sender.WaitUntilReady();
        }

        Commit();
        while (!_queue.WaitForEmpty(WaitStep))
        {
            ThrowIfFailed();
            if (IsStopping)
            {
                _monitor.Notify(NoticeKind.LeftInSpool, $"{_monitor.SpoolBytes} bytes for Kafka at {_settings.Brokers} "
                    + $"stay in the spool {_options.SpoolFolder}; the next start sends them.");
                return;
            }
        }
    }

    public void Dispose() => _sender.Dispose();

    private KafkaProducer StartSender()
    {
        _sender.Start();
        return this;
    }

    /// <summary>Waits until no more than so many bytes are in memory alone.</summary>
    private void Settle(long maxBytes)
    {
        ThrowIfFailed();
        long start = Stopwatch.GetTimestamp(), runningAt = start;
        for (bool hasTried = false; _monitor.PendingBytes > maxBytes;)
        {
            // Kafka is worth a short wait unless it is away, or still busy with the spool.
            bool isOverdue = !_monitor.IsConnected || _monitor.SpoolBytes > 0
                || Stopwatch.GetElapsedTime(start) >= SpoolDelay;
            if (HasSpool && isOverdue && (!hasTried || Stopwatch.GetElapsedTime(_spooledAt) >= SpoolDelay))
            {
                hasTried = true;
                TrySpool();
            }

            if (_queue.WaitForPending(maxBytes, WaitStep))
            {
                break;
            }

            if (!IsStopping)
            {
                runningAt = Stopwatch.GetTimestamp();
            }
            else if (Stopwatch.GetElapsedTime(runningAt) >= _settings.Timeout && !(HasSpool && TrySpool()))
            {
                _failure = new IOException($"Stopped with rows undelivered. {Obstacle()}");
            }

            ThrowIfFailed();
            NoteBlocked(hasTried || Stopwatch.GetElapsedTime(start) >= _settings.Timeout / 2);
        }

        NoteUnblocked();
    }

    private bool TrySpool()
    {
        try
        {
            _spoolProblem = _queue.TrySpool(beyondLimit: IsStopping)
                ? null
                : $"The spool {_options.SpoolFolder} is full at its limit of {_options.SpoolMaxBytes} bytes.";
        }
        catch (IOException error)
        {
            _monitor.CountDeliveryError();
            _spoolProblem = error.Message;
        }

        _spooledAt = Stopwatch.GetTimestamp();
        return _spoolProblem is null;
    }

    private string Obstacle() =>
        $"Kafka at {_settings.Brokers} has not acknowledged {_monitor.PendingBytes} bytes. "
        + (_spoolProblem ?? "There is no spool to keep them in.");

    private void NoteBlocked(bool isBlocked)
    {
        if (isBlocked && !_monitor.IsBlocked)
        {
            _monitor.IsBlocked = true;
            _monitor.Notify(NoticeKind.Blocked, $"{Obstacle()} The analysis waits, and drops no row.");
        }
    }

    private void NoteUnblocked()
    {
        if (_monitor.IsBlocked)
        {
            _monitor.IsBlocked = false;
            _monitor.Notify(NoticeKind.Unblocked, "Rows can be delivered or spooled again, and the analysis goes on.");
        }
    }

    private void ThrowIfFailed()
    {
        if ((_failure ?? _sender.Failure) is { } failure)
        {
            throw failure;
        }
    }
}
