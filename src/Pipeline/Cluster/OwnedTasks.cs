using Confluent.Kafka;
using X2Stream.Pipeline.Version1.Cluster;
using X2Stream.Sink;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The tasks of the partitions that a worker owns: builds, restores and checkpoints them.</summary>
internal sealed class OwnedTasks : IDisposable
{
    private readonly TaskContext _context;
    private readonly WorkerOptions _options;
    private readonly EventTopic _events, _neighbourhood;
    private readonly IRowSink _sink;
    private readonly KafkaProducer _producer;
    private readonly SnapshotStore _snapshots;
    private readonly GroupImport _import;
    private volatile Dictionary<TopicPartition, PartitionTask> _tasks = [];

    /// <param name="context">For the tasks.</param>
    /// <param name="options">The worker's.</param>
    /// <param name="topics">Those of events, the neighbourhood and snapshots.</param>
    /// <param name="kafka">The cluster.</param>
    /// <param name="sink">Where the context writes.</param>
    /// <param name="delivery">For the events between the stages, and the snapshots.</param>
    public OwnedTasks(TaskContext context, WorkerOptions options, EventTopic[] topics, KafkaSettings kafka,
        IRowSink sink, DeliveryOptions delivery)
    {
        (_context, _options, _events, _neighbourhood, _sink) = (context, options, topics[0], topics[1], sink);
        _producer = KafkaProducer.Start(
            kafka, [Topics.Neighbourhood(options.Group), Topics.Snapshots(options.Group)], delivery);
        _snapshots = new SnapshotStore(kafka, topics[2], _producer);
        _import = new GroupImport(_snapshots, _events.Partitions, _neighbourhood, context.Warn);
    }

    /// <summary>For any thread: the dictionary is replaced, never changed.</summary>
    public IReadOnlyDictionary<TopicPartition, PartitionTask> Tasks => _tasks;

    /// <summary>All partitions of the probes' events.</summary>
    public IEnumerable<TopicPartition> FirstStage => PartitionsOf(_events);

    public IEnumerable<TopicPartition> SecondStage => PartitionsOf(_neighbourhood);

    /// <summary>The offsets that may be committed: those of the tasks that are as their snapshots have them.</summary>
    public List<TopicPartitionOffset> SavedOffsets =>
        [.. _tasks.Where(task => !task.Value.HasChanged).Select(
            task => new TopicPartitionOffset(task.Key, task.Value.HandledOffset))];

    /// <summary>Keeps the tasks that it still owns, restores the others, and says where each goes on reading.</summary>
    public List<TopicPartitionOffset> Assign(List<TopicPartition> partitions)
    {
        // Those that go give their memory back first. What is restored stays, also if the next one cannot be.
        PartitionTask[] gone = [.. _tasks.ExceptBy(partitions, task => task.Key).Select(task => task.Value)];
        _tasks = _tasks.IntersectBy(partitions, task => task.Key).ToDictionary();
        Array.ForEach(gone, task => task.Dispose());
        foreach (TopicPartition partition in partitions.Except(_tasks.Keys))
        {
            _tasks = new(_tasks) { [partition] = Restore(partition) };
        }

        return [.. _tasks.Select(task =>
            new TopicPartitionOffset(task.Key, task.Value.NextOffset == 0 ? Offset.Beginning : task.Value.NextOffset))];
    }

    public void Flush()
    {
        foreach (PartitionTask task in _tasks.Values)
        {
            task.Flush();
        }

        _sink.Flush();
        _producer.Flush();
    }

    /// <summary>Delivers all rows and events, and only then stores the snapshots.</summary>
    public void Checkpoint()
    {
        Flush();
        _sink.Commit();
        _producer.Commit();
        foreach ((TopicPartition partition, PartitionTask task) in _tasks.Where(task => task.Value.HasChanged))
        {
            _snapshots.Save(NumberOf(partition), task.Save());
            task.HasChanged = false;
            _context.Counters.Snapshots++;
        }

        _producer.Commit();
    }

    public void Dispose()
    {
        _tasks.Values.ToList().ForEach(task => task.Dispose());
        _snapshots.Dispose();
        _producer.Dispose();
    }

    private static IEnumerable<TopicPartition> PartitionsOf(EventTopic topic) => Enumerable.Range(0, topic.Partitions)
        .Select(partition => new TopicPartition(KafkaRecord.TopicOf(topic.Name), partition));

    private bool IsEvents(TopicPartition partition) => partition.Topic == KafkaRecord.TopicOf(_events.Name);

    private int NumberOf(TopicPartition partition) =>
        partition.Partition + (IsEvents(partition) ? 0 : _events.Partitions);

    private PartitionTask Restore(TopicPartition partition)
    {
        TaskState? saved = _snapshots.Load(NumberOf(partition), _import);
        return IsEvents(partition)
            ? PartitionTask.ForEnbs(
                _context, _events, partition.Partition, _options.Probes, _neighbourhood, _producer.Add, saved)
            : PartitionTask.ForNeighbourhood(_context, _neighbourhood, partition.Partition, _events.Partitions, saved);
    }
}
