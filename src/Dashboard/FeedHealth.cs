namespace X2Stream.Dashboard;

/// <summary>
/// What the host knows of the feed, counted from its start. It tells a blind probe from a quiet network.
/// </summary>
internal sealed record FeedHealth
{
    /// <summary>False where the input is Kafka's records, so that frames and messages are not counted.</summary>
    public bool ReadsFrames { get; init; } = true;

    public long Frames { get; init; }

    public long Messages { get; init; }

    public long Undecodable { get; init; }

    /// <summary>The DATA chunks that SACKs acknowledged and the probe never saw.</summary>
    public long ProbeLoss { get; init; }

    /// <summary>The frames that the kernel or a full queue dropped.</summary>
    public long Dropped { get; init; }

    /// <summary>Any other counts, under their names in <c>summary.json</c>.</summary>
    public IReadOnlyList<KeyValuePair<string, long>> Counters { get; init; } = [];

    /// <summary>Plain sentences on what is wrong with the feed; none where all is well.</summary>
    public IReadOnlyList<string> Diagnosis { get; init; } = [];

    /// <summary>The feed's clock in microseconds since the Unix epoch; null before the first frame.</summary>
    public long? ClockUs { get; init; }

    /// <summary>The wall time since a frame last came; null for a capture, and before the first frame.</summary>
    public TimeSpan? SinceLastFrame { get; init; }
}
