using System.Diagnostics;
using System.Text;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>Where a producer's events go: the topic's name after <c>x2stream.</c>, and its partitions.</summary>
internal sealed record EventTopic(string Name, int Partitions);

/// <summary>
/// Collects one producer's events by partition, and sends them with its watermark to every partition.
/// </summary>
internal sealed class EventPublisher(
    string producer, EventTopic topic, long window, EventPacking packing, Action<KafkaRecord> send)
{
    private const int BatchBytes = 256 * 1024;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly Unsent[] _partitions = [.. Enumerable.Range(0, topic.Partitions).Select(_ => new Unsent())];
    private readonly EventMerger _merger = new();
    private long _from = long.MinValue, _clock = long.MinValue, _newestEvent = long.MinValue, _sentAt;
    private bool _isFirst = true;

    public long Events { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Takes the sealed events of a round, and sends a batch if one is due.</summary>
    public void Add(ReadOnlySpan<EventOutbox> shards, long clock)
    {
        if (_from == long.MinValue)
        {
            _from = Math.Min(clock, EarliestOf(shards));
        }

        bool isFull = false;
        for (int partition = 0; partition < _partitions.Length; partition++)
        {
            foreach (EventOutbox shard in shards)
            {
                _merger.Include(shard.Batches[partition]);
            }

            isFull |= Collect(partition) >= BatchBytes;
        }

        _clock = clock;
        if (isFull || clock >= AnalysisSettings.Floor(_from, window) + window
            || Stopwatch.GetElapsedTime(_sentAt) >= Interval)
        {
            Flush();
        }
    }

    /// <summary>Sends what there is, unless more events of the clock's instant may follow those in hand.</summary>
    public void Flush()
    {
        if (_clock > _from && _clock > _newestEvent)
        {
            Send(_clock, EventRecordMarks.None);
        }
    }

    /// <summary>Marks the end of the input at the clock.</summary>
    public void End(bool stopped)
    {
        Send(_clock + 1, EventRecordMarks.End | (stopped ? EventRecordMarks.Stopped : 0));
        _newestEvent = long.MinValue;
    }

    public void Transfer(StateTransfer state)
    {
        state.Value(ref _from);
        state.Value(ref _clock);
        state.Value(ref _newestEvent);
        state.Value(ref _isFirst);
        if (state.Pass(_partitions.Length) is var saved && saved != _partitions.Length)
        {
            throw new InvalidDataException(
                $"The state is for {saved} partitions, but x2stream.{topic.Name} has {_partitions.Length}.");
        }

        foreach (Unsent unsent in _partitions)
        {
            state.Prefix(ref unsent.Bytes, ref unsent.Length);
            state.Value(ref unsent.Part);
            state.Value(ref unsent.Elapsed);
        }
    }

    private static long EarliestOf(ReadOnlySpan<EventOutbox> shards) =>
        shards.ToArray().SelectMany(shard => shard.Batches).Min(
            batch => batch.Count > 0 ? batch.PlaceOf(0).Time : long.MaxValue);

    private int Collect(int partition)
    {
        Unsent unsent = _partitions[partition];
        while (_merger.TryTake(out Event next))
        {
            EventPacking.Append(next, _from + unsent.Elapsed, ref unsent.Bytes, ref unsent.Length);
            (unsent.Elapsed, _newestEvent) = (next.Time - _from, Math.Max(_newestEvent, next.Time));
            unsent.Events++;
            while (unsent.Length > EventPacking.PartBytes)
            {
                SendPart(partition, EventPacking.PartBytes, _from, EventRecordMarks.None);
            }
        }

        return unsent.Length + (unsent.Part * EventPacking.PartBytes);
    }

    private void Send(long to, EventRecordMarks marks)
    {
        marks |= EventRecordMarks.Whole | (_isFirst ? EventRecordMarks.First : 0);
        for (int partition = 0; partition < _partitions.Length; partition++)
        {
            SendPart(partition, _partitions[partition].Length, to, marks);
            (_partitions[partition].Part, _partitions[partition].Elapsed) = (0, 0);
        }

        (_from, _isFirst, _sentAt) = (to, false, Stopwatch.GetTimestamp());
    }

    private void SendPart(int partition, int length, long to, EventRecordMarks marks)
    {
        Unsent unsent = _partitions[partition];
        byte[] value = new EventRecord(
            producer, _partitions.Length, _from, to, unsent.Part++, marks, packing.Pack(unsent.Bytes.AsSpan(0, length)))
                .ToBytes();
        send(new KafkaRecord(topic.Name, EventRecord.Version, Encoding.UTF8.GetBytes($"{partition}"), value)
        {
            Partition = partition,
            Rows = unsent.Events,
        });
        (Events, Bytes) = (Events + unsent.Events, Bytes + value.Length);
        unsent.Bytes.AsSpan(length..unsent.Length).CopyTo(unsent.Bytes);
        (unsent.Length, unsent.Events) = (unsent.Length - length, 0);
    }

    private sealed class Unsent
    {
        public byte[] Bytes = [];
        public int Length, Part, Events;

        /// <summary>From the batch's start to its last event.</summary>
        public long Elapsed;
    }
}
