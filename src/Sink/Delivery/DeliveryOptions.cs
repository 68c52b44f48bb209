namespace X2Stream.Sink.Delivery;

/// <summary>How a service rides out Kafka's outages.</summary>
internal sealed record DeliveryOptions
{
    /// <summary>
    /// Where unacknowledged records are kept. Without it they wait in memory, and then hold up the pipeline.
    /// </summary>
    public string? SpoolFolder { get; init; }

    /// <summary>At this size the pipeline waits. Only the last records of a stopping service may exceed it.</summary>
    public long SpoolMaxBytes { get; init; } = 1L << 30;

    /// <summary>The most that waits in memory.</summary>
    public long MemoryMaxBytes { get; init; } = 12 << 20;

    /// <summary>Cancelled when the service is told to stop. From then on no call waits long for Kafka.</summary>
    public CancellationToken Stopping { get; init; }

    public SinkMonitor Monitor { get; init; } = new();
}
