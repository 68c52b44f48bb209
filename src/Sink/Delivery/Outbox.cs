using System.Diagnostics;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// Delivers records to Kafka at least once and in order. They wait in bounded memory, then in the spool if there is
/// one, and then the caller waits: none is ever dropped. One thread calls it, as it would an <see cref="IRowSink"/>.
/// </summary>
internal sealed class Outbox : IDisposable
{
    private static readonly TimeSpan WaitStep = TimeSpan.FromMilliseconds(100);

    /// <summary>How long a healthy cluster gets before records go to the spool, and how often that is tried.</summary>
    private static readonly TimeSpan SpoolDelay = TimeSpan.FromSeconds(1);

    private readonly KafkaSettings _settings;
    private readonly DeliveryOptions _options;
    private readonly SinkMonitor _monitor;
    private readonly ParcelQueue _queue;
    private readonly Courier _courier;
    private readonly bool _isPersistent;
    private long _spooledAt = Stopwatch.GetTimestamp();
    private string? _spoolProblem;
    private IOException? _failure;

    private Outbox(KafkaSettings settings, string[] names, DeliveryOptions options, bool isPersistent)
    {
        (_settings, _options, _monitor, _isPersistent) = (settings, options, options.Monitor, isPersistent);
        Spool? spool = options.SpoolFolder is { } folder ? new Spool(folder, options.SpoolMaxBytes, _monitor) : null;
        _queue = new ParcelQueue(spool, Pool, _monitor);
        _courier = new Courier(settings, Array.ConvertAll(names, KafkaRecord.TopicOf), _queue, _monitor, isPersistent);
        _courier.Start();
    }

    public ValuePool Pool { get; } = new();

    private bool HasSpool => _options.SpoolFolder is not null;

    private bool IsStopping => _options.Stopping.IsCancellationRequested;

    /// <summary>
    /// For a run with an end. Throws unless the brokers answer in time and the topics of <paramref name="names"/> exist
    /// or can be created. Later, a refused record or three times that silence is an error.
    /// </summary>
    public static Outbox Connect(KafkaSettings settings, string[] names, SinkMonitor? monitor = null)
    {
        Outbox outbox = BeginConnecting(settings, names, monitor);
        outbox._courier.WaitUntilReady();
        if (outbox._courier.Failure is { } failure)
        {
            outbox.Dispose();
            throw failure;
        }

        return outbox;
    }

    /// <summary>
    /// As <see cref="Connect"/>, but it returns at once. A later call throws, at the latest <see cref="Complete"/>.
    /// </summary>
    public static Outbox BeginConnecting(KafkaSettings settings, string[] names, SinkMonitor? monitor = null) =>
        new(settings, names, new DeliveryOptions { Monitor = monitor ?? new() }, isPersistent: false);

    /// <summary>For a service. Returns at once, and retries for ever.</summary>
    public static Outbox Start(KafkaSettings settings, string[] names, DeliveryOptions options) =>
        new(settings, names, options, isPersistent: true);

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
            _courier.WaitUntilReady();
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

    public void Dispose() => _courier.Dispose();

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
        if ((_failure ?? _courier.Failure) is { } failure)
        {
            throw failure;
        }
    }
}
