using System.Diagnostics;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;
using X2Stream.Pipeline.State;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>What the tasks of one worker share.</summary>
internal sealed record TaskContext(
    AnalysisSettings Settings, EventCodec Codec, WorkerCounters Counters, Action<RowBatch> Write, Action<string> Warn);

/// <summary>
/// One shard of a stage, fed by one Kafka partition. What it writes follows from the records alone, so a new owner that
/// goes on from a snapshot repeats the same rows and events. Only giving up on a probe depends on the wall clock.
/// </summary>
internal sealed class PartitionTask : IDisposable
{
    /// <summary>When this much waits for a slow producer, that one is left out as if it were silent.</summary>
    private const long MostWaitingBytes = 256 << 20;

    private readonly TaskContext _context;
    private readonly EventTopic _topic;
    private readonly int _partition;
    private readonly TaskState _state;
    private readonly ProducerQueue[] _producers;
    private readonly ProducerMerger _merger;
    private readonly FinishedRowFilter _finished;
    private readonly RowMerger _rows;
    private readonly EventPublisher? _downstream;

    private PartitionTask(
        TaskContext context, EventTopic topic, int partition, IEnumerable<string> producers, TaskState state,
        WindowedStage stage, EventPublisher? downstream)
    {
        (_context, _topic, _partition, _state) = (context, topic, partition, state);
        (Stage, _downstream, NextOffset) = (stage, downstream, state.Offset);
        _producers = [.. producers.Select(name =>
            new ProducerQueue(name, state.Producers.GetValueOrDefault(name) ?? new(), context.Counters, MarkGap))];
        _merger = new ProducerMerger(_producers, state, context, MarkGap);
        _finished = new FinishedRowFilter(context.Settings, context.Write) { ClosedAt = state.ClosedAt };
        _rows = new RowMerger(_finished.Write);
        Stage.Output.Rows.Overflow = _rows.Write;
    }

    public WindowedStage Stage { get; }

    public IReadOnlyList<ProducerQueue> Producers => _producers;

    /// <summary>Whether it reads the probes' events, rather than those of other tasks.</summary>
    public bool IsFirstStage => _downstream is not null;

    /// <summary>The offset after the last record read.</summary>
    public long NextOffset { get; private set; }

    /// <summary>Every record before this offset is in the aggregator's state or its rows.</summary>
    public long HandledOffset => _producers.Min(producer => producer.OldestOffset) ?? NextOffset;

    /// <summary>All that it has read has ended, and all its rows are written.</summary>
    public bool IsFinished => _state.IsFinished && HandledOffset == NextOffset;

    /// <summary>It has changed since this was last cleared.</summary>
    public bool HasChanged { get; set; }

    /// <summary>The time that it has reached; null before the first.</summary>
    public long? Clock => _state.Done == long.MinValue ? null : _state.Done;

    private long Furthest => _producers.Max(producer => producer.Reached);

    /// <summary>A task of the first stage, whose producers are the probes.</summary>
    public static PartitionTask ForEnbs(
        TaskContext context, EventTopic topic, int partition, IEnumerable<string> probes, EventTopic next,
        Action<KafkaRecord> send, TaskState? saved = null)
    {
        TaskState state = Checked(saved, context);
        var publisher =
            new EventPublisher($"{partition}", next, context.Settings.Window, context.Codec, send, state.Publisher);
        state.Publisher = publisher.State;
        var stage = new EnbAggregator(
            context.Settings, OutputTo(next.Partitions), isFirst: partition == 0, state.Enbs ??= new());
        return new(context, topic, partition, probes, state, stage, publisher);
    }

    /// <summary>A task of the second stage, whose producers are the partitions of the first.</summary>
    public static PartitionTask ForNeighbourhood(
        TaskContext context, EventTopic topic, int partition, int producers, TaskState? saved = null)
    {
        TaskState state = Checked(saved, context);
        var stage = new NeighbourhoodAggregator(context.Settings, OutputTo(0), state.Neighbourhood ??= new());
        return new(context, topic, partition, Enumerable.Range(0, producers).Select(n => $"{n}"), state, stage, null);
    }

    public void Accept(byte[]? value, long offset)
    {
        WorkerCounters counters = _context.Counters;
        SkipTo(offset);
        (NextOffset, HasChanged) = (offset + 1, true);
        (counters.Records, counters.Bytes) = (counters.Records + 1, counters.Bytes + (value?.Length ?? 0));
        if (EventRecord.Read(value) is not { } record)
        {
            counters.DamagedRecords++;
            _context.Warn($"Offset {offset} of x2stream.{_topic.Name} [{_partition}] holds no event record.");
            Array.ForEach(_producers, producer => producer.FollowsLoss = true);
        }
        else if (Array.Find(_producers, producer => producer.Name == record.Producer) is not { } producer)
        {
            counters.ForeignRecords++;
            _context.Warn($"The probe '{record.Producer}' is not among --probes, so its events are left out.");
        }
        else
        {
            Check(producer, record, isNews: offset >= _state.SeenBefore);
            Update(producer, () => producer.Accept(record, offset));
            if (producer.WaitingBytes > MostWaitingBytes && IsFirstStage)
            {
                LeaveOut(slow => slow.Watermark < producer.Waiting.Peek().Last.To, "is too far behind");
            }

            Advance();
        }
    }

    /// <summary>The partition's next record has that offset, so Kafka has deleted those before it.</summary>
    public void SkipTo(long offset)
    {
        if (offset > NextOffset)
        {
            _context.Counters.LostRecords += offset - NextOffset;
            _context.Warn($"Kafka has deleted records of {KafkaRecord.TopicOf(_topic.Name)} before this group read "
                + "them. Their time is marked as a gap, as far as it is known.");
            (NextOffset, HasChanged) = (offset, true);
            Array.ForEach(_producers, producer => producer.FollowsLoss = true);
        }
    }

    /// <summary>
    /// Gives up on missing records and silent probes. Call when the partition is read to its end, so that a silence is
    /// the producer's and not the worker's.
    /// </summary>
    public void StopWaiting(TimeSpan patience)
    {
        Array.ForEach(_producers, producer => Update(producer, () => producer.SkipHoles(patience)));
        if (IsFirstStage && !_state.IsFinished)
        {
            LeaveOut(probe => probe.Watermark < Furthest && Stopwatch.GetElapsedTime(probe.HeardAt) >= patience,
                $"has been silent for {patience.TotalSeconds:0.#} s");
        }

        Advance();
    }

    /// <summary>Ends the input as a capture's end does, at the time of the producer that is furthest.</summary>
    public void Finish()
    {
        HasChanged |= !IsFinished;
        Array.ForEach(_producers, producer => Update(producer, producer.Close));
        Advance();
        if (!_state.IsFinished)
        {
            LeaveOut(producer => !producer.HasEnded || producer.Reached < Furthest, "has not reached the end");
            FinishAt(Furthest);
        }
    }

    public void Flush() => _downstream?.Flush();

    /// <summary>The state between two calls. It is valid until the next.</summary>
    public TaskState Save()
    {
        _state.Producers = _producers.ToDictionary(producer => producer.Name, producer => producer.Save());
        return _state with { Offset = HandledOffset, SeenBefore = Math.Max(NextOffset, _state.SeenBefore) };
    }

    public void Dispose() => Stage.Dispose();

    private static TaskState Checked(TaskState? saved, TaskContext context) =>
        saved is null ? new() { Window = context.Settings.Window }
        : saved.Window == context.Settings.Window ? saved
        : throw new InvalidDataException($"The group's state was made with --window {Seconds(saved.Window)}. "
            + "Use that, or start a new --group.");

    private static string Seconds(long time) => $"{time / (decimal)AnalysisSettings.Second}s";

    private static StageOutput OutputTo(int partitions) =>
        new() { Rows = new RowSet(), Events = new EventWriter(partitions) };

    /// <summary>Tells of a producer that is not set up as the worker is.</summary>
    private void Check(ProducerQueue producer, EventRecord record, bool isNews)
    {
        long window = _context.Settings.Window;
        if (record.Partitions != _topic.Partitions)
        {
            throw new InvalidDataException(
                $"x2stream.{_topic.Name} has {_topic.Partitions} partitions, but '{record.Producer}' wrote for "
                + $"{record.Partitions}. An eNB must stay on its partition, so their number cannot change.");
        }

        if (isNews && record.Window is { } theirs && theirs != window)
        {
            _context.Counters.OtherWindowRecords++;
            _context.Warn($"The probe '{producer.Name}' has --window {Seconds(theirs)}, and this worker "
                + $"{Seconds(window)}. Its rows of `links` keep the probe's windows; give both the same.");
        }

        if (isNews && IsFirstStage && record.Has(EventRecordFlags.LastPart)
            && producer.Identities.Overlap(record, window) is (long start, long end))
        {
            _context.Counters.DuplicateProbeGaps++;
            _context.Warn($"Two probes send different traffic under the name '{producer.Name}'. Only one counts at a "
                + "time, and the rest is marked as a gap. Give each probe a name of its own.");
            MarkGap(producer.Name, new(start, end, GapReason.DuplicateProbe));
        }
    }

    /// <summary>Lets a queue take batches, and deals with what they mean for the other producers.</summary>
    private void Update(ProducerQueue producer, Action take)
    {
        (long watermark, int waiting) = (producer.Watermark, producer.Waiting.Count);
        take();
        if (producer.Watermark == watermark)
        {
            return;
        }

        // Its time has passed without it, and unmarked if it had ended or was not yet known.
        WaitingBatch first = producer.Waiting.ElementAt(waiting);
        long lateFrom = watermark == long.MinValue ? first.NotBefore : Math.Max(first.NotBefore, producer.MarkedUntil);
        if (lateFrom < _state.Done && first.Offset >= _state.SeenBefore)
        {
            MarkGap(producer.Name, new(lateFrom, _state.Done, GapReason.LostEvents));
            producer.MarkedUntil = Math.Max(producer.MarkedUntil, _state.Done);
        }

        HasChanged = true;
        if (_state.IsFinished && producer.Watermark > _state.Done)
        {
            _state.IsFinished = false;
            Array.ForEach(_producers, other => other.IsExpected = other != producer && other.HasEnded);
        }
    }

    /// <summary>Writes the row at once. Windows are marked when the aggregator gets there.</summary>
    private void MarkGap(string producer, PendingGap gap)
    {
        // A restart is the same on every partition. Any other gap may be one partition's alone.
        bool isShared = gap.Reason == GapReason.Restart && IsFirstStage;
        if (!isShared || _partition == 0)
        {
            var row = new RowBatch(HealthTables.Gaps);
            string name = IsFirstStage ? producer : $"events/{producer}";
            HealthTables.Gaps.Write(row, new(gap.Start, gap.End, gap.Reason, name, isShared ? null : _partition));
            _context.Write(row);
        }

        _state.Gaps.Add(gap);
    }

    private void LeaveOut(Func<ProducerQueue, bool> applies, string reason)
    {
        foreach (ProducerQueue producer in _producers.Where(producer => IsAwaited(producer) && applies(producer)))
        {
            (producer.IsLeftOut, producer.IsExpected) = (true, false);
            string who = IsFirstStage ? $"The probe '{producer.Name}'" : $"Partition {producer.Name} of the events";
            _context.Warn($"{who} {reason}. Windows close without it, and their rows are marked partial.");
        }
    }

    /// <summary>The first stage's tasks all follow the same probes, so where one goes on, all will.</summary>
    private bool IsAwaited(ProducerQueue producer) =>
        producer.IsAwaited || !(IsFirstStage || producer.IsLeftOut || producer.Reached == Furthest);

    private void Advance()
    {
        long? slowest = _producers.Where(IsAwaited).Min(producer => (long?)producer.Reached);
        if (!_state.IsFinished && slowest is null && Array.TrueForAll(_producers, producer => producer.HasEnded))
        {
            FinishAt(Furthest);
        }
        else
        {
            AdvanceTo(slowest ?? Furthest);
        }
    }

    private void AdvanceTo(long limit)
    {
        while (_state.Done < limit)
        {
            Run(_merger.Step(limit), _state.Done, isLast: false);
        }

        Array.ForEach(_producers, _merger.Release);
    }

    private void FinishAt(long end)
    {
        AdvanceTo(end);
        end = _state.Done;
        Run(_merger.Rest(), end, isLast: true);
        _downstream?.End(stopped: false);
        Array.ForEach(_producers, _merger.Release);
        (_state.IsFinished, _state.ClosedAt, _finished.ClosedAt) = (true, end, end);
    }

    private void Run(EventMerger events, long clock, bool isLast)
    {
        HasChanged = true;
        _context.Counters.Events += IsFirstStage ? _merger.Count : 0;
        long heldBack = _finished.HeldBack;
        Stage.Run(events, clock, isLast);
        _rows.Write([Stage.Output.Rows]);
        _context.Counters.LateRows += _finished.HeldBack - heldBack;
        _downstream?.Add([Stage.Output.Events], clock);
        Stage.Output.Rows.Clear();
        Stage.Output.Events.Clear();
    }
}
