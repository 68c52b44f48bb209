using X2Stream.Aggregate.Events;

namespace X2Stream.Pipeline.Cluster;

/// <summary>All that an <see cref="EventPublisher"/> keeps.</summary>
internal sealed class PublisherState
{
    /// <summary>The watermark that was sent last.</summary>
    public long From = long.MinValue;
    public long Clock = long.MinValue, NewestEvent = long.MinValue;

    /// <summary>For <see cref="EventRecord.Identity"/>.</summary>
    public long Identity;

    /// <summary>For <see cref="EventRecord.Started"/>.</summary>
    public long? Started;

    /// <summary>No batch has been sent.</summary>
    public bool IsFirst = true;

    /// <summary>By partition.</summary>
    public UnsentEvents[] Unsent { get; init; } = [];
}

internal sealed class UnsentEvents
{
    /// <summary>How many parts of the batch have been sent.</summary>
    public int Part;

    /// <summary>For the next part's <see cref="EventRecord.Version1Rest"/>.</summary>
    public byte[]? Version1Rest;

    public StoredEvents Events { get; init; } = new();
}
