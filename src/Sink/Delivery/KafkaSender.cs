using System.Diagnostics;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// The thread that takes a queue's batches to Kafka, one at a time and in order. A persistent sender never gives up: it
/// waits out silence, and after a refusal sends what is unacknowledged again with a new producer. Any other ends with a
/// <see cref="Failure"/>.
/// </summary>
internal sealed class KafkaSender(
    KafkaSettings settings, TopicSpec[] topics, SendQueue queue, SinkMonitor monitor, bool isPersistent) : IDisposable
{
    /// <summary>Electing a new leader takes a healthy cluster longer than giving a first answer.</summary>
    private const int AcknowledgeTimeouts = 3;

    private readonly CancellationTokenSource _closing = new();
    private readonly TaskCompletionSource _ready = new();
    private Task _running = Task.CompletedTask;
    private volatile IOException? _failure;
    private bool[]? _acknowledged;
    private NoticeKind? _state;
    private int _refusalsInRow;

    public IOException? Failure => _failure;

    private bool IsClosing => _closing.IsCancellationRequested;

    public void Start() => _running = Task.Factory.StartNew(
        Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits until the brokers have answered and the topics exist, or for a failure.</summary>
    public void WaitUntilReady() => _ready.Task.Wait();

    public void Dispose()
    {
        if (!IsClosing)
        {
            _closing.Cancel();
            queue.Close();
            _running.Wait();
            _closing.Dispose();
        }
    }

    private void Run()
    {
        try
        {
            while (!IsClosing)
            {
                if (RunSession() is { } refusal)
                {
                    Report(NoticeKind.Refused, refusal);
                    TimeSpan pause = settings.Timeout * Math.Min(1, Math.Pow(2, _refusalsInRow++) / 32);
                    _closing.Token.WaitHandle.WaitOne(pause);
                }
            }
        }
        catch (Exception error)
        {
            // Whatever ends this thread must reach the pipeline, which would otherwise wait for ever.
            _failure = error as IOException ?? new IOException($"Kafka at {settings.Brokers}: {error.Message}", error);
            monitor.IsConnected = false;
            _ready.TrySetResult();
        }
    }

    /// <returns>Why the producer failed, or null on closing.</returns>
    private string? RunSession()
    {
        using var session = new ProducerSession(settings, monitor);
        Connect(session);
        while (!IsClosing && session.Failure is null)
        {
            if (queue.Take(settings.Timeout / 2) is { } records)
            {
                Deliver(session, records);
            }
            else if (isPersistent && !IsClosing)
            {
                // So that an outage shows also while there is nothing to send.
                using ClusterAdmin admin = session.OpenAdmin();
                AwaitBrokers(session, admin);
            }
        }

        session.Poll(); // The reports of a failed producer's records name the cause.
        return session.Failure;
    }

    /// <summary>Makes sure that the topics exist, so that consumers also find those of empty tables.</summary>
    private void Connect(ProducerSession session)
    {
        using ClusterAdmin admin = session.OpenAdmin();
        AwaitBrokers(session, admin);
        if (_ready.Task.IsCompleted || IsClosing || session.Failure is not null)
        {
            return;
        }

        // A service goes on, since the other topics may be all that it needs.
        if (admin.Ensure(topics, _closing.Token) is { } problem)
        {
            Report(NoticeKind.Refused, problem);
        }

        foreach (string misfit in admin.Review(topics))
        {
            monitor.Notify(NoticeKind.UnfitTopic, isPersistent ? misfit : throw new IOException(misfit));
        }

        _ready.SetResult();
    }

    private void AwaitBrokers(ProducerSession session, ClusterAdmin admin)
    {
        for (long start = Stopwatch.GetTimestamp(); !IsClosing && session.Failure is null;)
        {
            bool hasAnswered =
                _ready.Task.IsCompleted ? admin.Describe(topics[0].Topic) is not null : admin.TryListTopics();
            session.Poll();
            if (hasAnswered)
            {
                // After a refusal, only an acknowledgement shows that all is well.
                if (_refusalsInRow == 0 || _acknowledged is null)
                {
                    NoteSuccess(session);
                }

                return;
            }

            NoteSilence(session, start, settings.Timeout);
        }
    }

    private void Deliver(ProducerSession session, List<KafkaRecord> records)
    {
        bool[] acknowledged = _acknowledged ??= new bool[records.Count];
        long lastProgress = Stopwatch.GetTimestamp();
        for (int next = 0; next < records.Count || !session.IsIdle;)
        {
            for (; next < records.Count && session.Failure is null; next++)
            {
                // librdkafka stops at a refusal, but its next request may have left by then, and would overtake.
                int index = next;
                if (!acknowledged[index] && ((isPersistent && session.HasInFlight(records[index]))
                    || !session.TrySend(records[index], () => acknowledged[index] = true)))
                {
                    break;
                }
            }

            long before = session.Acknowledgements;
            session.Poll();
            if (IsClosing || session.Failure is not null)
            {
                return;
            }

            if (session.Acknowledgements == before)
            {
                NoteSilence(session, lastProgress, settings.Timeout * AcknowledgeTimeouts);
            }
            else
            {
                lastProgress = Stopwatch.GetTimestamp();
            }
        }

        if (session.Failure is null)
        {
            NoteSuccess(session);
            _acknowledged = null;
            queue.RemoveTaken();
        }
    }

    private void NoteSilence(ProducerSession session, long since, TimeSpan limit)
    {
        // A service loses nothing by saying so early.
        limit = isPersistent ? settings.Timeout / 2 : limit;
        NoticeKind kind = session.Errors.IsRefusing ? NoticeKind.Refused : NoticeKind.Unreachable;
        if (_state != kind && Stopwatch.GetElapsedTime(since) >= limit)
        {
            monitor.CountDeliveryError();
            Report(kind, session.Errors.Explain(limit));
        }
    }

    private void NoteSuccess(ProducerSession session)
    {
        session.Errors.Forget();
        _refusalsInRow = 0;
        monitor.IsConnected = true;
        if (_state != NoticeKind.Connected)
        {
            _state = NoticeKind.Connected;
            monitor.Notify(NoticeKind.Connected, $"Connected to Kafka at {settings.Brokers}.");
        }
    }

    private void Report(NoticeKind kind, string problem)
    {
        if (!isPersistent)
        {
            throw new IOException(problem);
        }

        _state = kind;
        monitor.IsConnected = false;
        monitor.Notify(kind, $"{problem} Rows are kept, and sent again until it takes them.");
    }
}
