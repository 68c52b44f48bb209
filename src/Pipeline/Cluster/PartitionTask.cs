using System.Diagnostics;
using System.Text;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Pipeline.Cluster;

/// <summary>What the tasks of one worker share.</summary>
internal sealed record TaskContext(
    AnalysisSettings Settings, EventPacking Packing, WorkerCounters Counters, Action<RowBatch> Write,
        Action<string> Warn);

/// <summary>
/// One shard of a stage, fed by one Kafka partition. What it writes follows from the records alone, so a new owner that
/// goes on from a snapshot repeats the same rows and events. Only leaving out a silent probe depends on the wall clock.
/// </summary>
internal sealed class PartitionTask
{
    /// <summary>When this much waits for a slow producer, that one is left out as if it were silent.</summary>
    private const long MostWaitingBytes = 256 << 20;

    private readonly TaskContext _context;
    private readonly EventTopic _topic;
    private readonly Lane[] _lanes;
    private readonly LaneMerger _merger;
    private readonly RowMerger _rows;
    private readonly EventPublisher? _downstream;
    private readonly Func<StateTransfer?, WindowedStage> _makeStage;
    private long _finishedWindow = long.MinValue;

    /// <param name="context">The worker's.</param>
    /// <param name="topic">The topic that it reads.</param>
    /// <param name="producers">Those whose watermarks close its windows.</param>
    /// <param name="stage">The aggregator.</param>
    /// <param name="downstream">Takes the aggregator's events; null in the last stage.</param>
    public PartitionTask(TaskContext context, EventTopic topic, IEnumerable<string> producers, Func<StateTransfer?, WindowedStage> stage,
        EventPublisher? downstream)
    {
        (_context, _topic, _makeStage, Stage, _downstream) = (context, topic, stage, stage(null), downstream);
        _lanes = [.. producers.Select(name => new Lane(name))];
        _merger = new LaneMerger(_lanes, context.Settings.Window, context.Packing, context.Counters, context.Warn);
        _rows = new RowMerger(context.Write) { Omit = IsForFinishedWindow };
        Stage.Output.Rows.Overflow = _rows.Write;
    }

    public WindowedStage Stage { get; private set; }

    public IReadOnlyList<Lane> Lanes => _lanes;

    /// <summary>Whether it reads the probes' events, rather than those of other tasks.</summary>
    public bool IsFirstStage => _downstream is not null;

    /// <summary>The offset after the last record read.</summary>
    public long NextOffset { get; private set; }

    /// <summary>Every record before this offset is in the aggregator's state or its rows.</summary>
    public long HandledOffset => _lanes.Min(lane => lane.OldestOffset) ?? NextOffset;

    /// <summary>All that it has read has ended, and all its rows are written.</summary>
    public bool IsFinished { get; private set; } = true;

    /// <summary>It has changed since this was last cleared.</summary>
    public bool HasChanged { get; set; }

    /// <summary>The time that it has reached; null before the first.</summary>
    public long? Clock => _merger.Done == long.MinValue ? null : _merger.Done;

    public void Accept(byte[]? value, long offset)
    {
        WorkerCounters counters = _context.Counters;
        (NextOffset, HasChanged) = (offset + 1, true);
        (counters.Records, counters.Bytes) = (counters.Records + 1, counters.Bytes + (value?.Length ?? 0));
        if (EventRecord.Read(value) is not { } record)
        {
            counters.DamagedRecords++;
            _context.Warn($"Offset {offset} of x2stream.{_topic.Name} holds no event record.");
        }
        else if (Array.Find(_lanes, lane => lane.Name == record.Producer) is not { } lane)
        {
            counters.ForeignRecords++;
            _context.Warn($"The probe '{record.Producer}' is not among --probes, so its events are left out.");
        }
        else if (record.Partitions != _topic.Partitions)
        {
            throw new InvalidDataException(
                $"x2stream.{_topic.Name} has {_topic.Partitions} partitions, but '{record.Producer}' wrote for "
                + $"{record.Partitions}. An eNB must stay on its partition, so their number cannot change.");
        }
        else
        {
            long watermark = lane.Watermark;
            lane.Accept(record, offset, counters);
            IsFinished &= lane.Watermark == watermark;
            if (lane.WaitingBytes > MostWaitingBytes && IsFirstStage)
            {
                LeaveOut(slow => slow.Watermark < lane.Waiting.Peek().Last.To, "is too far behind");
            }

            Advance();
        }
    }

    /// <summary>
    /// Call when the partition is read to its end, so that a silence is the probe's and not the worker's.
    /// </summary>
    public void LeaveOutSilent(TimeSpan limit)
    {
        long furthest = _lanes.Max(lane => lane.Watermark);
        if (IsFirstStage && !IsFinished)
        {
            LeaveOut(lane => lane.Watermark < furthest && Stopwatch.GetElapsedTime(lane.HeardAt) >= limit,
                $"has been silent for {limit.TotalSeconds:0.#} s");
            Advance();
        }
    }

    /// <summary>Ends the input as a capture's end does, at the time of the probe that is furthest.</summary>
    public void Finish()
    {
        if (IsFirstStage && !IsFinished)
        {
            // Probes that are merely a moment apart miss nothing worth a mark.
            long furthest = _lanes.Max(lane => lane.Watermark);
            LeaveOut(lane => lane.Watermark < furthest - (2 * AnalysisSettings.Second), "has not reached the end");
            FinishAt(_lanes.Max(lane => lane.Watermark - (lane.HasEnded ? 1 : 0)));
        }
    }

    public void Flush() => _downstream?.Flush();

    public void Transfer(StateTransfer state)
    {
        (long handled, long read) = (state.Pass(HandledOffset), state.Pass(Math.Max(NextOffset, _merger.ReadBefore)));
        if (state.Pass(_context.Settings.Window) != _context.Settings.Window)
        {
            throw new InvalidDataException(
                "The group's state was made with another --window. Use that one, or start a new --group.");
        }

        (NextOffset, _merger.ReadBefore) = state.Loading ? (handled, read) : (NextOffset, _merger.ReadBefore);
        _merger.Done = state.Pass(_merger.Done);
        IsFinished = state.Pass(IsFinished);
        state.Value(ref _finishedWindow);

        // Lanes go by name, so that probes can be added and removed.
        for (int i = 0, count = state.Pass(_lanes.Length); i < count; i++)
        {
            byte[] name = state.Loading ? [] : Encoding.UTF8.GetBytes(_lanes[i].Name);
            state.Array(ref name);
            (Array.Find(_lanes, lane => lane.Name == Encoding.UTF8.GetString(name)) ?? new Lane("")).Transfer(state);
        }

        _downstream?.Transfer(state);
        if (state.Loading)
        {
            Stage.Dispose();
            Stage = _makeStage(state);
            Stage.Output.Rows.Overflow = _rows.Write;
        }
        else
        {
            PartitionTasks.Save(Stage, state.Stream);
        }
    }

    private void LeaveOut(Func<Lane, bool> applies, string reason)
    {
        foreach (Lane lane in _lanes.Where(lane => !lane.IsLeftOut && !lane.HasEnded && applies(lane)))
        {
            lane.IsLeftOut = true;
            _context.Warn(
                $"The probe '{lane.Name}' {reason}. Windows close without it, and their rows are marked partial.");
        }
    }

    private void Advance()
    {
        if (!IsFinished && Array.TrueForAll(_lanes, lane => lane.HasEnded))
        {
            FinishAt(_merger.Limit);
        }
        else
        {
            AdvanceTo(_merger.Limit);
        }
    }

    private void AdvanceTo(long limit)
    {
        while (_merger.Done < limit)
        {
            Run(_merger.Step(limit), _merger.Done, isLast: false);
        }

        Array.ForEach(_lanes, _merger.Release);
    }

    private void FinishAt(long end)
    {
        AdvanceTo(end);
        end = _merger.Done;
        Run(_merger.Rest(), end, isLast: true);
        _downstream?.End(stopped: false);
        Array.ForEach(_lanes, _merger.Release);
        (IsFinished, _finishedWindow) = (true, _context.Settings.WindowOf(end));
    }

    private void Run(EventMerger events, long clock, bool isLast)
    {
        HasChanged = true;
        _context.Counters.Events += IsFirstStage ? _merger.Count : 0;
        Stage.Run(events, clock, isLast);
        _rows.Write([Stage.Output.Rows]);
        _downstream?.Add([Stage.Output.Events], clock);
        Stage.Output.Rows.Clear();
        Stage.Output.Events.Clear();
    }

    /// <summary>Input that goes on after an end must not write that window's keys again with other content.</summary>
    private bool IsForFinishedWindow(Table table, long time)
    {
        bool isLate = time == _finishedWindow && table.IsWindowed;
        _context.Counters.LateRows += isLate ? 1 : 0;
        return isLate;
    }
}
