using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>How a lane's clock is set against the feed's.</summary>
internal sealed class Alignment
{
    /// <summary>What is added to its frames' times. It is 0 unless the lane is skewed.</summary>
    public long OffsetUs { get; set; }

    /// <summary>Whether its first frame was compared with the other lanes.</summary>
    public bool IsPlaced { get; set; }

    /// <summary>Since when it has waited with a frame: the feed's total of rest, and the feed's clock, then.</summary>
    public (long RestedUs, long Clock)? Waiting { get; set; }

    /// <summary>Since when all its frames have been late by its own clock.</summary>
    public long? LateSince { get; set; }
}

/// <summary>
/// Keeps lanes with different clocks from stalling, expiring or losing one another, by adding a constant offset to the
/// times of the one that is off. Lanes whose times can be merged as they are keep them, and give the rows of files.
/// </summary>
internal sealed class Aligner(LiveContext context)
{
    /// <summary>
    /// Lanes that run side by side this far apart are skewed, and no consecutive parts of one capture.
    /// </summary>
    private const long SkewUs = 30 * 60_000_000L;

    /// <summary>A lane whose frames are this near to wall time is taken to have a right clock.</summary>
    private const long NearWallUs = 5 * 60_000_000L;

    private const long TimeZonesUs = 26 * 3_600_000_000L;

    private readonly long _maxDelayUs = context.Feed.Options.MaxDelayUs;
    private long _lastOffsetUs;

    /// <summary>
    /// How long the feed has rested for want of frames. Time lost to a slow reader of the feed is not in it.
    /// </summary>
    public long RestedUs { get; set; }

    public static bool IsNearWall(Lane lane) => lane.HasBegun && Math.Abs(lane.LagUs) < NearWallUs;

    /// <summary>Shifts the lanes that are far from the one that sets the clock, or that wait for it in vain.</summary>
    public void Review(Sequencer sequencer)
    {
        if (context.Lanes.Count < 2 || Reference() is not { } reference)
        {
            return;
        }

        long clock = sequencer.Floor + _maxDelayUs;
        foreach (Lane lane in context.Lanes)
        {
            Alignment alignment = lane.Alignment;
            if (!lane.IsReady)
            {
                alignment.Waiting = null;
                continue;
            }

            // A lane that has given frames may have jumped since; the feed's clock has not.
            long target = IsNearWall(reference) || !reference.Alignment.IsPlaced ? reference.Key : clock;
            if (lane != reference && Math.Abs(lane.Key - target) > SkewUs && IsSuspect(lane, reference))
            {
                Shift(lane, target - lane.Newest);
            }
            else if (sequencer.Newest >= 0 && WaitsInVain(lane, clock))
            {
                Shift(lane, clock - lane.Newest);
            }
        }
    }

    /// <summary>Whether the lane whose turn it is can go on as it is. If not, its key has changed.</summary>
    public bool TryPlace(Lane lane, Sequencer sequencer)
    {
        Alignment alignment = lane.Alignment;
        (alignment.IsPlaced, alignment.Waiting) = (true, null);
        bool lateByItself = lane.Head.Time < lane.Newest - _maxDelayUs;
        alignment.LateSince = lateByItself ? alignment.LateSince ?? context.Now : null;
        if (lane is StreamLane stream && context.Now - alignment.LateSince > context.IdleUs)
        {
            stream.Frames.Rebase();
        }

        long clock = sequencer.Floor + _maxDelayUs;
        if (lane.Key - context.Wall > SkewUs && IsLive(lane) && WouldSpoilClock(lane, sequencer.Newest < 0, clock))
        {
            Shift(lane, Math.Max(clock, context.Wall) - lane.Newest);
            return false;
        }

        // A folder by itself keeps to its frames' times, as files do.
        if (lane.Key >= sequencer.Floor
            || (lane is not StreamLane && context.Lanes.Count == 1 && alignment.OffsetUs == 0))
        {
            return true;
        }

        // Taps that come back together after a lull must get the same offset, or their frames would no longer pair.
        long shared = lane.Newest + _lastOffsetUs;
        Shift(lane, shared >= sequencer.Floor && shared - clock < NearWallUs ? _lastOffsetUs : clock - lane.Newest);
        return false;
    }

    /// <summary>The head's time on the feed's clock.</summary>
    public long TimeOf(Lane lane, Sequencer sequencer)
    {
        Alignment alignment = lane.Alignment;
        FeedCounters counters = context.Feed.Counters;

        // A right clock whose frames were only held up on the way sheds its offset as the backlog comes in.
        if (alignment.OffsetUs > lane.LagUs && alignment.OffsetUs > 0 && lane.LagUs > -_maxDelayUs && IsNearWall(lane)
            && context.Wall >= sequencer.Floor && context.Wall - sequencer.Floor < NearWallUs)
        {
            alignment.OffsetUs = lane.LagUs < _maxDelayUs / 2 ? 0 : lane.LagUs;
        }

        long time = lane.Head.Time + alignment.OffsetUs;
        counters[Tally.FramesShifted] += alignment.OffsetUs == 0 ? 0 : 1;
        if (time < sequencer.Floor && alignment.LateSince is null && lane.Key >= sequencer.Floor)
        {
            counters[Tally.FramesCaughtUp]++;
            return sequencer.Floor;
        }

        return Math.Clamp(time, 0, Frame.LatestTime);
    }

    /// <summary>
    /// Folders and files hold what is past, and merge by their times however far apart those are. Replays that have run
    /// side by side may hold a long silence, so only a right clock can speak against a lane that has given frames.
    /// </summary>
    private static bool IsSuspect(Lane lane, Lane reference) =>
        (IsLive(lane) || IsLive(reference))
            && (!lane.Alignment.IsPlaced || (IsNearWall(reference) && !IsNearWall(lane)));

    private static bool IsLive(Lane lane) => lane is StreamLane && lane.Source.Kind != SourceKind.Files;

    /// <summary>
    /// The first lane with a right clock, or else the first that has given frames, or else the first to begin.
    /// </summary>
    private Lane? Reference()
    {
        (Lane? best, int bestRank) = (null, 0);
        foreach (Lane lane in context.Lanes)
        {
            int rank = IsNearWall(lane) ? 3 : lane.Alignment.IsPlaced ? 2 : lane.HasBegun ? 1 : 0;
            (best, bestRank) = rank > bestRank ? (lane, rank) : (best, bestRank);
        }

        return best;
    }

    /// <summary>
    /// A lane that is ahead waits rightly for a replay that is catching up, but not for a sender in real time.
    /// </summary>
    private bool WaitsInVain(Lane lane, long clock)
    {
        (long since, long clockThen) = lane.Alignment.Waiting ??= (RestedUs, clock);
        long waited = RestedUs - since;
        if (waited < 2 * context.IdleUs)
        {
            return false;
        }

        lane.Alignment.Waiting = null;
        return clock - clockThen < 2 * waited && lane.Key - clock > context.IdleUs;
    }

    /// <summary>
    /// The feed's clock never goes back, so a lane in the future must not take it there even while it is alone. Before
    /// the first frame, only an error like that of a time zone is put down to the lane and not to this machine.
    /// </summary>
    private bool WouldSpoilClock(Lane lane, bool isFirst, long clock) => isFirst
        ? lane.Key - context.Wall < TimeZonesUs
        : Math.Abs(clock - context.Wall) < NearWallUs;

    private void Shift(Lane lane, long offsetUs)
    {
        lane.Alignment.OffsetUs = _lastOffsetUs = offsetUs;
        lane.Alignment.IsPlaced = true;
        context.Feed.Counters[Tally.SourcesShifted]++;
        context.Feed.Journal.Warn(lane.Name, $"its frames are {Math.Abs(offsetUs) / 1e6:0.0} s "
            + $"{(offsetUs > 0 ? "behind" : "ahead of")} the feed's clock, and their times are shifted by that much; "
            + "check the sender's clock, unless it paused or replays a capture.");
    }
}
