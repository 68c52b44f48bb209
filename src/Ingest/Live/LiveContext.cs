namespace X2Stream.Ingest.Live;

/// <summary>
/// What the sources of a live feed share: the feed, the lanes, and the time, which is read once a round.
/// </summary>
internal sealed class LiveContext
{
    private readonly long _started;

    public LiveContext(FeedContext feed, LiveOptions options)
    {
        (Feed, Options, _started) = (feed, options, options.Time.GetTimestamp());
        IdleUs = Microseconds(options.ExitWhenIdle < options.IdleTime ? options.ExitWhenIdle.Value : options.IdleTime);
        Tick();
    }

    public FeedContext Feed { get; }

    public LiveOptions Options { get; }

    public long IdleUs { get; }

    /// <summary>Microseconds since the feed began, which never go back.</summary>
    public long Elapsed => Microseconds(Options.Time.GetElapsedTime(_started));

    /// <summary><see cref="Elapsed"/> at the start of this round.</summary>
    public long Now { get; private set; }

    /// <summary>Microseconds since the Unix epoch.</summary>
    public long Wall { get; private set; }

    /// <summary>In the order of their coming.</summary>
    public List<Lane> Lanes { get; } = [];

    /// <summary>
    /// Until then no frame is taken, so that senders that connect a moment apart are merged from their starts.
    /// </summary>
    public long GatherUntil { get; private set; }

    public static long Microseconds(TimeSpan time) => time.Ticks / TimeSpan.TicksPerMicrosecond;

    public void Tick()
    {
        Now = Elapsed;
        Wall = Microseconds(Options.Time.GetUtcNow() - DateTimeOffset.UnixEpoch);
    }

    /// <summary>
    /// Adds the lane of a sender. One that joins a running feed is not waited for until it has begun.
    /// </summary>
    public void Join(Lane lane)
    {
        if (!Lanes.Exists(other => !other.IsIdle && !other.HasEnded && other.IsAwaited))
        {
            GatherUntil = Now + Microseconds(Options.GatherTime);
        }

        lane.IsAwaited = Now <= GatherUntil || !Lanes.Exists(other => other.HasBegun);
        Lanes.Add(lane);
    }

    /// <summary>A frame has ended a lull. Other idle lanes get a moment to show that they go on too.</summary>
    public void EndLull() => GatherUntil = Math.Max(GatherUntil, Now + Microseconds(Options.GatherTime) / 4);
}
