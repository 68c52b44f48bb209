using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Windows;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The tasks of the two stages.</summary>
internal static class PartitionTasks
{
    public static PartitionTask ForEnbs(
        TaskContext context, EventTopic topic, int partition, IEnumerable<string> probes, EventTopic next,
            Action<KafkaRecord> send) => new(
        context, topic, probes, new EnbAggregator(context.Settings, OutputTo(next.Partitions), isFirst: partition == 0),
        new EventPublisher($"{partition}", next, context.Settings.Window, context.Packing, send));

    /// <summary>Its producers are the partitions of the first stage.</summary>
    public static PartitionTask ForNeighbourhood(TaskContext context, EventTopic topic, int producers) => new(
        context, topic, Enumerable.Range(0, producers).Select(partition => $"{partition}"),
        new NeighbourhoodAggregator(context.Settings, OutputTo(0)), null);

    private static StageOutput OutputTo(int partitions) =>
        new() { Rows = new RowSet(), Events = new EventOutbox(partitions) };
}
