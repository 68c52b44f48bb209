using System.Diagnostics;
using Confluent.Kafka;
using X2Stream.Aggregate;
using X2Stream.Sink;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// A member of the consumer group, on one thread. Kafka shares out the partitions; a snapshot says where a task goes
/// on, and the offsets that follow it show the group's lag and tell members when all is done.
/// </summary>
internal sealed class Worker(
    AnalysisSettings settings, KafkaSettings kafka, WorkerOptions options, IRowSink sink, Action<string> warn)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50), Tick = TimeSpan.FromMilliseconds(200),
        Pause = TimeSpan.FromSeconds(1), WarningInterval = TimeSpan.FromMinutes(1);

    private readonly HashSet<TopicPartition> _behind = [];
    private readonly HashSet<string> _warned = [];
    private volatile OwnedTasks? _owned;
    private volatile bool _isLeaving;
    private List<TopicPartitionOffset> _uncommitted = [];
    private long _heardAt, _warnedSince, _checkpointAt = Stopwatch.GetTimestamp();

    public WorkerCounters Counters { get; } = new();

    /// <summary>Counts the deliveries to the group's own topics.</summary>
    public SinkMonitor Monitor { get; init; } = new();

    /// <summary>It has joined the group and no rebalance is under way. For any thread.</summary>
    public bool IsAssigned { get; private set; }

    /// <summary>Hears how many partitions it owns after each rebalance.</summary>
    public Action<int>? Assigned { get; init; }

    /// <summary>For any thread; null before the first record.</summary>
    public TimeSpan? SinceLastRecord => Counters.Records == 0 ? null : Stopwatch.GetElapsedTime(_heardAt);

    /// <summary>For any thread.</summary>
    public IEnumerable<PartitionTask> Tasks => _owned?.Tasks.Values ?? [];

    /// <summary>
    /// Works until it is stopped, or idle. Either way its rows are delivered and its state is on Kafka.
    /// </summary>
    public void Run(CancellationToken stop)
    {
        EventTopic[] topics = Topics.Find(
            kafka, [Topics.Events, Topics.Neighbourhood(options.Group), Topics.Snapshots(options.Group)],
                options.ExitWhenIdle is null ? warn : null, stop);
        if (topics[0].Partitions == 1)
        {
            warn("x2stream.events has one partition, so only one worker has work. See docs/scale-out.md.");
        }

        using var codec = new EventCodec();
        var context = new TaskContext(settings, codec, Counters, sink.Write, WarnOnce);
        using var owned = new OwnedTasks(
            context, options, topics, kafka, sink, new DeliveryOptions { Stopping = stop, Monitor = Monitor });
        _owned = owned;
        IConsumer<byte[], byte[]> consumer = Join(owned, stop);
        try
        {
            consumer.Subscribe(topics[..2].Select(topic => KafkaRecord.TopicOf(topic.Name)));
            Work(consumer, owned, stop);
        }
        finally
        {
            Leave(consumer);
        }
    }

    /// <summary>Every partition has the same to say of a probe, and with every record.</summary>
    private void WarnOnce(string warning)
    {
        if (Stopwatch.GetElapsedTime(_warnedSince) >= WarningInterval)
        {
            _warned.Clear();
            _warnedSince = Stopwatch.GetTimestamp();
        }

        if (_warned.Add(warning))
        {
            warn(warning);
        }
    }

    private void Work(IConsumer<byte[], byte[]> consumer, OwnedTasks owned, CancellationToken stop)
    {
        for (long tickAt = 0; !stop.IsCancellationRequested;)
        {
            Consume(consumer, owned);
            if (Stopwatch.GetElapsedTime(tickAt) >= Tick)
            {
                tickAt = Stopwatch.GetTimestamp();
                if (IsAssigned && OnTick(consumer, owned))
                {
                    break;
                }
            }
        }

        Checkpoint(consumer, owned);
    }

    /// <summary>
    /// A rebalance may still call the handlers, after librdkafka has ended the group, and a call into it then never
    /// returns. So the handlers do nothing from here on, and the wait is bounded.
    /// </summary>
    private void Leave(IConsumer<byte[], byte[]> consumer)
    {
        _isLeaving = true;
        var leaving = new Thread(() =>
        {
            using (consumer)
            {
                try
                {
                    consumer.Close();
                }
                catch (KafkaException error)
                {
                    warn($"Leaving the group: {kafka.WithoutSecrets(error.Error.Reason)}");
                }
            }
        })
        { IsBackground = true };
        leaving.Start();
        if (!leaving.Join(kafka.Timeout))
        {
            warn("Kafka did not confirm that this worker has left. The others take over when its session times out.");
        }
    }

    private IConsumer<byte[], byte[]> Join(OwnedTasks owned, CancellationToken stop)
    {
        // The user's properties may choose how soon a dead member is noticed.
        (string Name, string)[] defaults =
            [("session.timeout.ms", "10000"), ("heartbeat.interval.ms", "1000"), ("fetch.wait.max.ms", "100")];
        return kafka.Build(kafka.ConsumerBuilder(
                error => warn($"Kafka at {kafka.Brokers}: {kafka.WithoutSecrets(error.Reason)}"),
                [
                    .. defaults.Where(property => !kafka.Describe().Any(given => given.Key == property.Name)),
                        ("group.id", options.Group),
                    ("partition.assignment.strategy", "range"), ("enable.auto.commit", "false"),
                        ("enable.partition.eof", "true"),
                    ("auto.offset.reset", "earliest"),
                ])
            .SetPartitionsAssignedHandler((_, partitions) => _isLeaving ? [] : Assign(owned, partitions, stop))
            .SetPartitionsRevokedHandler((consumer, _) =>
            {
                IsAssigned = false;
                if (!_isLeaving)
                {
                    Checkpoint(consumer, owned);
                }
            })
            .SetPartitionsLostHandler((_, _) => { IsAssigned = false; }).Build);
    }

    private List<TopicPartitionOffset> Assign(OwnedTasks owned, List<TopicPartition> partitions, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                List<TopicPartitionOffset> offsets = owned.Assign(partitions);
                _behind.Clear();
                _behind.UnionWith(partitions);
                (IsAssigned, _heardAt, _uncommitted) = (true, Stopwatch.GetTimestamp(), owned.SavedOffsets);
                Assigned?.Invoke(partitions.Count);
                return offsets;
            }
            catch (Exception error) when (error is KafkaException or IOException)
            {
                string problem = $"The group's snapshots cannot be read: {error.Message}";
                warn(stop.WaitHandle.WaitOne(Pause) ? throw new IOException(problem, error) : problem);
            }
        }
    }

    private void Consume(IConsumer<byte[], byte[]> consumer, OwnedTasks owned)
    {
        try
        {
            if (consumer.Consume(Poll) is not { } result
                || !owned.Tasks.TryGetValue(result.TopicPartition, out PartitionTask? task))
            {
                return;
            }

            if (result.IsPartitionEOF)
            {
                task.SkipTo(result.Offset);
                _behind.Remove(result.TopicPartition);
                return;
            }

            _behind.Add(result.TopicPartition);
            task.Accept(result.Message.Value, result.Offset);
            _heardAt = Stopwatch.GetTimestamp();
        }
        catch (ConsumeException error)
        {
            string problem = $"Kafka at {kafka.Brokers}: {kafka.WithoutSecrets(error.Error.Reason)}";
            warn(error.Error.IsFatal ? throw new IOException(problem, error) : problem);
        }
    }

    /// <summary>Does what time rather than a record calls for. True when it is time to exit.</summary>
    private bool OnTick(IConsumer<byte[], byte[]> consumer, OwnedTasks owned)
    {
        TimeSpan quiet = _behind.Count == 0 ? Stopwatch.GetElapsedTime(_heardAt) : TimeSpan.Zero;
        bool isIdle = quiet >= options.ExitWhenIdle;

        // Where a probe has failed or records have expired, some partitions of the first stage never tell of an end.
        bool isAbandoned = quiet >= 2 * options.ExitWhenIdle && !Tasks.All(task => task.IsFinished)
            && Tasks.All(task => !task.HasChanged) && IsHandled(consumer, owned, owned.FirstStage)
            && owned.Tasks.All(task => IsRead(consumer, task.Key, task.Value.NextOffset));
        foreach ((TopicPartition partition, PartitionTask task) in owned.Tasks)
        {
            if (task.IsFirstStage ? isIdle : isAbandoned)
            {
                task.Finish();
            }
            else if (!_behind.Contains(partition))
            {
                task.StopWaiting(options.ProbeTimeout);
            }
        }

        owned.Flush();
        bool isDue = isIdle || Stopwatch.GetElapsedTime(_checkpointAt) >= options.SnapshotInterval
            || (Tasks.All(task => task.IsFinished) && quiet >= Tick);
        if (isDue && Tasks.Any(task => task.HasChanged))
        {
            Checkpoint(consumer, owned);
        }

        // A worker that left while another's partitions were unfinished could be the last one able to take them over.
        Commit(consumer);
        return isIdle && Tasks.All(task => task.IsFinished)
            && IsHandled(consumer, owned, owned.FirstStage.Concat(owned.SecondStage));
    }

    private void Checkpoint(IConsumer<byte[], byte[]> consumer, OwnedTasks owned)
    {
        owned.Checkpoint();
        _uncommitted = owned.SavedOffsets;
        _checkpointAt = Stopwatch.GetTimestamp();
        Commit(consumer);
    }

    private void Commit(IConsumer<byte[], byte[]> consumer)
    {
        try
        {
            if (_uncommitted.Count > 0 && Monitor.IsConnected)
            {
                consumer.Commit(_uncommitted);
                _uncommitted = [];
            }
        }
        catch (KafkaException)
        {
            // Refused during a rebalance, and tried again at the next tick. The snapshot has the offset too.
        }
    }

    /// <summary>Whether the group has handled all the records of some partitions.</summary>
    private bool IsHandled(IConsumer<byte[], byte[]> consumer, OwnedTasks owned, IEnumerable<TopicPartition> partitions)
    {
        try
        {
            return consumer.Committed(partitions, kafka.Timeout).TrueForAll(committed => IsRead(
                consumer, committed.TopicPartition,
                owned.Tasks.GetValueOrDefault(committed.TopicPartition)?.HandledOffset ?? committed.Offset));
        }
        catch (KafkaException)
        {
            return false;
        }
    }

    /// <summary>Whether the partition has no record from that offset on.</summary>
    private bool IsRead(IConsumer<byte[], byte[]> consumer, TopicPartition partition, long offset)
    {
        try
        {
            WatermarkOffsets ends = consumer.QueryWatermarkOffsets(partition, kafka.Timeout);
            return Math.Max(offset, ends.Low) >= ends.High;
        }
        catch (KafkaException)
        {
            return false;
        }
    }
}
