using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>Where a producer's events go: the topic's name after <c>x2stream.</c>, and its partitions.</summary>
internal sealed record EventTopic(string Name, int Partitions);

/// <summary>
/// Collects one producer's events by partition, and sends them with its watermark to every partition.
/// </summary>
internal sealed class EventPublisher
{
    /// <summary>Of events in memory. A part of that size fits a record even if its values do not compress.</summary>
    private const int PartBytes = 256 * 1024;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly string _producer;
    private readonly EventTopic _topic;
    private readonly long _window;
    private readonly EventCodec _codec;
    private readonly Action<KafkaRecord> _send;
    private readonly EventMerger _merger = new();
    private long _sentAt;

    /// <exception cref="InvalidDataException">The state is for another number of partitions.</exception>
    public EventPublisher(
        string producer, EventTopic topic, long window, EventCodec codec, Action<KafkaRecord> send,
        PublisherState? state = null)
    {
        (_producer, _topic, _window, _codec, _send) = (producer, topic, window, codec, send);
        State = state ?? new() { Unsent = [.. Enumerable.Range(0, topic.Partitions).Select(_ => new UnsentEvents())] };
        if (State.Unsent.Length != topic.Partitions)
        {
            throw new InvalidDataException($"The state is for {State.Unsent.Length} partitions, but "
                + $"{KafkaRecord.TopicOf(topic.Name)} has {topic.Partitions}.");
        }
    }

    public PublisherState State { get; }

    public long Events { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Takes the sealed events of a micro-batch, and sends a batch if one is due.</summary>
    public void Add(ReadOnlySpan<EventWriter> shards, long clock)
    {
        if (State.Identity == 0)
        {
            Begin(shards, clock);
        }

        bool isFull = false;
        for (int partition = 0; partition < _topic.Partitions; partition++)
        {
            foreach (EventWriter shard in shards)
            {
                _merger.Include(shard.Batches[partition]);
            }

            Collect(partition);
            isFull |= State.Unsent[partition] is { Part: > 0 } or { Events.SizeBytes: >= PartBytes / 2 };
        }

        State.Clock = clock;
        if (isFull || clock >= AnalysisSettings.Floor(State.From, _window) + _window
            || Stopwatch.GetElapsedTime(_sentAt) >= Interval)
        {
            Flush();
        }
    }

    /// <summary>Sends what there is, unless more events of the clock's instant may follow those in hand.</summary>
    public void Flush()
    {
        if (State.Clock > State.From && State.Clock > State.NewestEvent)
        {
            Send(State.Clock, EventRecordFlags.None);
        }
    }

    /// <summary>Marks the end of the input at the clock.</summary>
    public void End(bool stopped)
    {
        Send(State.Clock + 1, EventRecordFlags.End | (stopped ? EventRecordFlags.Stopped : 0));
        State.NewestEvent = long.MinValue;
    }

    private void Begin(ReadOnlySpan<EventWriter> shards, long clock)
    {
        (long Time, long Link)[] firsts =
        [
            .. shards.ToArray().SelectMany(shard => shard.Batches).Where(batch => batch.Count > 0)
                .Select(batch => (batch[0].Time, batch[0].Link)),
        ];
        if (firsts.Length > 0)
        {
            (long time, long link) = firsts.Min();
            State.Identity = (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes([time, link])) | 1;
            clock = Math.Min(clock, time);
        }

        if (State.From == long.MinValue)
        {
            State.Started = State.From = clock;
        }
    }

    private void Collect(int partition)
    {
        StoredEvents unsent = State.Unsent[partition].Events;
        while (_merger.TryTake(out Event next))
        {
            unsent.Add(next);
            State.NewestEvent = Math.Max(State.NewestEvent, next.Time);
            if (unsent.SizeBytes >= PartBytes)
            {
                SendPart(partition, State.From, EventRecordFlags.None);
            }
        }
    }

    private void Send(long to, EventRecordFlags flags)
    {
        flags |= EventRecordFlags.LastPart | (State.IsFirst ? EventRecordFlags.First : 0);
        for (int partition = 0; partition < _topic.Partitions; partition++)
        {
            SendPart(partition, to, flags);
            State.Unsent[partition].Part = 0;
        }

        (State.From, State.IsFirst, _sentAt) = (to, false, Stopwatch.GetTimestamp());
    }

    private void SendPart(int partition, long to, EventRecordFlags flags)
    {
        UnsentEvents unsent = State.Unsent[partition];
        byte[] events = _codec.Encode(unsent.Events);
        byte[] value = new EventRecord(_producer, _topic.Partitions, State.From, to, unsent.Part++, flags, events)
        {
            Identity = State.Identity,
            Started = State.Started,
            Window = _window,
            Version1Rest = unsent.Version1Rest,
        }.ToBytes();
        _send(new KafkaRecord(_topic.Name, EventRecord.CurrentVersion, Encoding.UTF8.GetBytes($"{partition}"), value)
        {
            Partition = partition,
            Rows = unsent.Events.Count,
        });
        (Events, Bytes) = (Events + unsent.Events.Count, Bytes + value.Length);
        unsent.Events.Clear();
        unsent.Version1Rest = null;
    }
}
