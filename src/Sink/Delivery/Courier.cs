using System.Diagnostics;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// The thread that takes parcels to Kafka, one at a time and in order. A persistent courier never gives up: it waits
/// out silence, and after a refusal sends what is unacknowledged again with a new producer. Any other ends with a
/// <see cref="Failure"/>.
/// </summary>
internal sealed class Courier : IDisposable
{
    /// <summary>Electing a new leader takes a healthy cluster longer than giving a first answer.</summary>
    private const int AcknowledgeTimeouts = 3;

    private readonly KafkaSettings _settings;
    private readonly string[] _topics;
    private readonly ParcelQueue _queue;
    private readonly SinkMonitor _monitor;
    private readonly bool _isPersistent;
    private readonly CancellationTokenSource _closing = new();
    private readonly ManualResetEventSlim _readyOrFailed = new();
    private readonly Thread _thread;
    private volatile IOException? _failure;
    private bool[]? _acknowledged;
    private NoticeKind? _state;
    private int _refusalsInRow;

    public Courier(KafkaSettings settings, string[] topics, ParcelQueue queue, SinkMonitor monitor, bool isPersistent)
    {
        (_settings, _topics, _queue, _monitor, _isPersistent) = (settings, topics, queue, monitor, isPersistent);
        _thread = new Thread(Run) { Name = "Kafka courier", IsBackground = true };
    }

    public IOException? Failure => _failure;

    private bool IsClosing => _closing.IsCancellationRequested;

    public void Start() => _thread.Start();

    /// <summary>Waits until the brokers have answered and the topics exist, or for a failure.</summary>
    public void WaitUntilReady() => _readyOrFailed.Wait();

    public void Dispose()
    {
        if (!IsClosing)
        {
            _closing.Cancel();
            _queue.Close();
            _thread.Join();
            _closing.Dispose();
            _readyOrFailed.Dispose();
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
                    TimeSpan pause = _settings.Timeout * Math.Min(1, Math.Pow(2, _refusalsInRow++) / 32);
                    _closing.Token.WaitHandle.WaitOne(pause);
                }
            }
        }
        catch (Exception error)
        {
            // Whatever ends this thread must reach the pipeline, which would otherwise wait for ever.
            _failure = error as IOException ?? new IOException($"Kafka at {_settings.Brokers}: {error.Message}", error);
            _monitor.IsConnected = false;
            _readyOrFailed.Set();
        }
    }

    /// <returns>Why the producer failed, or null on closing.</returns>
    private string? RunSession()
    {
        using var session = new ProducerSession(_settings, _monitor);
        AwaitBrokers(session);
        if (session.PrepareTopics(_topics, _closing.Token) is { } problem)
        {
            // A service goes on, since the other topics may be all that it needs.
            Report(NoticeKind.Refused, problem);
        }

        _readyOrFailed.Set();
        while (!IsClosing && session.Failure is null)
        {
            session.ReleaseAdmin();
            if (_queue.Take(_settings.Timeout / 2) is { } parcel)
            {
                Deliver(session, parcel.Records!);
            }
            else if (_isPersistent)
            {
                AwaitBrokers(session); // So that an outage shows also while there is nothing to send.
            }
        }

        return session.Failure;
    }

    private void AwaitBrokers(ProducerSession session)
    {
        for (long start = Stopwatch.GetTimestamp(); !IsClosing && session.Failure is null;)
        {
            bool hasAnswered = session.Admin.Describe(_topics[0]) is not null;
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

            NoteSilence(session, start, _settings.Timeout);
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
                int index = next;
                if (!acknowledged[index] && !session.TrySend(records[index], () => acknowledged[index] = true))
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
                NoteSilence(session, lastProgress, _settings.Timeout * AcknowledgeTimeouts);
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
            _queue.RemoveTaken();
        }
    }

    private void NoteSilence(ProducerSession session, long since, TimeSpan limit)
    {
        // A service loses nothing by saying so early.
        limit = _isPersistent ? _settings.Timeout / 2 : limit;
        if (_state != NoticeKind.Unreachable && Stopwatch.GetElapsedTime(since) >= limit)
        {
            _monitor.CountDeliveryError();
            Report(NoticeKind.Unreachable, session.Errors.Unreachable(limit));
        }
    }

    private void NoteSuccess(ProducerSession session)
    {
        session.Errors.Forget();
        _refusalsInRow = 0;
        _monitor.IsConnected = true;
        if (_state != NoticeKind.Connected)
        {
            _state = NoticeKind.Connected;
            _monitor.Notify(NoticeKind.Connected, $"Connected to Kafka at {_settings.Brokers}.");
        }
    }

    private void Report(NoticeKind kind, string problem)
    {
        if (!_isPersistent)
        {
            throw new IOException(problem);
        }

        _state = kind;
        _monitor.IsConnected = false;
        _monitor.Notify(kind, $"{problem} Rows are kept, and sent again until it takes them.");
    }
}
