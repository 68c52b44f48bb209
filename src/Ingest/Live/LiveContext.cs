using System.Globalization;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>What the sources of a live feed share: the feed, the state, the streams, and the time.</summary>
internal sealed class LiveContext
{
    private readonly long _started;

    public LiveContext(FeedContext feed, LiveOptions options, LiveState state)
    {
        (Feed, Options, State, _started) = (feed, options, state, options.Time.GetTimestamp());
        IdleUs = Capped(options.IdleTime);
        Tick();
    }

    public FeedContext Feed { get; }

    public LiveOptions Options { get; }

    public LiveState State { get; }

    public long IdleUs { get; }

    /// <summary>Microseconds since the feed began, which never go back.</summary>
    public long Elapsed => Microseconds(Options.Time.GetElapsedTime(_started));

    /// <summary><see cref="Elapsed"/> at the last <see cref="Tick"/>.</summary>
    public long Now { get; private set; }

    /// <summary>Microseconds since the Unix epoch.</summary>
    public long Wall { get; private set; }

    /// <summary>A frame with a later stamp is set aside.</summary>
    public long Horizon { get; private set; }

    /// <summary>When a frame was last there, by <see cref="Now"/>.</summary>
    public long ActiveAt { get; set; }

    public bool IsStopping { get; set; }

    /// <summary>In the order of their coming.</summary>
    public List<LiveStream> Streams { get; } = [];

    /// <summary>Until then no frame is taken, so that senders that connect a moment apart are all known.</summary>
    public long GatherUntil { get; set; }

    public static long Microseconds(TimeSpan time) => time.Ticks / TimeSpan.TicksPerMicrosecond;

    public static string Text(long time) => DateTime.UnixEpoch.AddTicks(time * TimeSpan.TicksPerMicrosecond)
        .ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <summary>A feed that ends when idle waits for nothing longer than that.</summary>
    public long Capped(TimeSpan wait) => Microseconds(Options.ExitWhenIdle < wait ? Options.ExitWhenIdle.Value : wait);

    public void Tick()
    {
        Now = Elapsed;
        Wall = Microseconds(Options.Time.GetUtcNow() - DateTimeOffset.UnixEpoch);
        Horizon = Options.Horizon;
    }

    /// <summary>Notes that a stream has come to a time, and the gap that ends there.</summary>
    public void Advance(LiveStream stream, long time, GapCause? hole = null)
    {
        stream.Progress.HeardAt = Now;
        if (stream.Progress.AdvanceTo(time, hole) is { } gap)
        {
            State.Gaps.Untold.Add(gap);
            string since = gap.Start == FrameSource.Never ? "the start" : Text(gap.Start);
            Feed.Journal.Inform(stream.Name, $"its frames are missing from {since} to {Text(gap.End)}.");
        }
    }
}
