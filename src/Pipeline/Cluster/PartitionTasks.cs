using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Windows;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.Version1;
using X2Stream.Pipeline.Version1.Enbs;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The tasks of the two stages.</summary>
internal static class PartitionTasks
{
    public static PartitionTask ForEnbs(
        TaskContext context, EventTopic topic, int partition, IEnumerable<string> probes, EventTopic next,
            Action<KafkaRecord> send) => new(
        context, topic, probes,
        saved => new EnbAggregator(context.Settings, OutputTo(next.Partitions), isFirst: partition == 0,
            Load(saved, reader => new() { Enbs = [EnbImport.Read(reader, context.Settings)] })?.Enbs[0] ?? new()),
        new EventPublisher($"{partition}", next, context.Settings.Window, context.Packing, send));

    /// <summary>Its producers are the partitions of the first stage.</summary>
    public static PartitionTask ForNeighbourhood(TaskContext context, EventTopic topic, int producers) => new(
        context, topic, Enumerable.Range(0, producers).Select(partition => $"{partition}"),
        saved => new NeighbourhoodAggregator(context.Settings, OutputTo(0),
            Load(saved, reader => new() { Neighbourhood = EnbImport.ReadNeighbourhood(reader, context.Settings) })
                ?.Neighbourhood ?? new()),
        null);

    /// <summary>No window ends at 1, which tells the state from one of version 1.</summary>
    public static void Save(WindowedStage stage, Stream stream)
    {
        stream.Write(BitConverter.GetBytes(1L));
        StateFormat.Write(stream, stage is EnbAggregator enbs
            ? new EngineState { Enbs = [enbs.Save()] }
            : new EngineState { Neighbourhood = ((NeighbourhoodAggregator)stage).Save() });
    }

    private static EngineState? Load(StateTransfer? saved, Func<Reader, EngineState> import)
    {
        if (saved is null || saved.Pass(0L) == 1)
        {
            return saved is null ? null : StateFormat.Read<EngineState>(saved.Stream);
        }

        saved.Stream.Position -= sizeof(long);
        return import(new Reader(saved.Stream));
    }

    private static StageOutput OutputTo(int partitions) =>
        new() { Rows = new RowSet(), Events = new EventOutbox(partitions) };
}
