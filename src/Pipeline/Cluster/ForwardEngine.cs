using X2Stream.Aggregate;
using X2Stream.Pipeline.Stages;
using X2Stream.Sink.Kafka;

namespace X2Stream.Pipeline.Cluster;

/// <summary>A probe: correlates its own links, and publishes their events in place of aggregating them.</summary>
internal sealed class ForwardEngine : Engine
{
    private readonly EventCodec _codec = new();

    public ForwardEngine(
        AnalysisSettings settings, int shards, string probe, EventTopic topic, Action<KafkaRecord> send,
        EngineState? state = null)
        : base(settings, shards, new LaterShards(topic.Partitions), state)
    {
        Publisher = new EventPublisher(probe, topic, settings.Window, _codec, send, state?.Publisher);
        Stages.Add("publish", 1, (_, work) => Publish(work));
    }

    public EventPublisher Publisher { get; }

    /// <summary>Ends the feed early: its traffic goes on, so workers mark the rows without it.</summary>
    public CancellationToken Stopping { get; init; }

    /// <summary>
    /// Its sources can be read again, so a start after a stop sends the rest, and the stop must close nothing.
    /// </summary>
    public bool CanReplay { get; init; }

    /// <summary>Called with the clock of a micro-batch before its events are published.</summary>
    public Action<long>? Delivering { get; init; }

    /// <summary>Called after each micro-batch.</summary>
    public Action? Published { get; init; }

    /// <summary>
    /// Another probe's capture may be longer, so only a worker knows which open attempts the end cuts off.
    /// </summary>
    protected override bool ForeseesTimeouts => !Stopping.IsCancellationRequested;

    public override EngineState Save() => base.Save() with { Publisher = Publisher.State };

    public override void Dispose()
    {
        base.Dispose();
        _codec.Dispose();
    }

    private void Publish(MicroBatch work)
    {
        if (work is { IsLast: true, ForeseesTimeouts: false } && CanReplay)
        {
            return;
        }

        Delivering?.Invoke(work.Clock);
        Publisher.Add(work.LinkEvents, work.Clock);
        if (work.IsLast)
        {
            Publisher.End(stopped: !work.ForeseesTimeouts);
        }

        Published?.Invoke();
    }
}
