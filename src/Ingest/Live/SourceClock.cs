using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>
/// Says how far the merge may go: to the least progress of the sources that are waited for. A source that stays silent
/// beyond its patience is given up on, and is missing from when the clock goes on without it.
/// </summary>
internal sealed class SourceClock(LiveContext context, List<LiveSource> sources)
{
    /// <summary>A sender may take this long to connect again before its source no longer counts as healthy.</summary>
    private const long ReconnectUs = 5_000_000;

    /// <summary>Set by the end of the feed. From then on, a source must keep sending to be waited for.</summary>
    public long? EndingAt { get; set; }

    private bool Ends => context.Options.ExitWhenIdle is not null || EndingAt is not null;

    /// <summary>No source that is waited for, and has no frame ready, will bring a frame before this time.</summary>
    public long Limit()
    {
        long limit = long.MaxValue;
        foreach (LiveSource source in sources)
        {
            foreach (SourceProgress progress in source.Progress)
            {
                bool waits = progress.Stream is not { IsReady: true } && IsAwaited(source, progress);
                limit = waits ? Math.Min(limit, progress.Newest) : limit;
            }
        }

        return limit;
    }

    /// <summary>
    /// Opens the gap of each source that is given up on. While the others have gone only a little further, the feed
    /// may merely be ending, so the sequencer holds their frames back until that is clear.
    /// </summary>
    public void ReviewSilent(Sequencer sequencer)
    {
        long holdBack = long.MaxValue;
        foreach (LiveSource source in sources)
        {
            foreach (SourceProgress progress in source.Progress)
            {
                if (progress is not { IsExpected: true, MissingSince: null } || IsAwaited(source, progress))
                {
                    continue;
                }

                if (Ends && sequencer.Floor <= progress.Newest && !progress.IsUnusualSilence(sequencer.Clock))
                {
                    holdBack = Math.Min(holdBack, progress.Newest);
                    continue;
                }

                progress.MissingSince = progress.Newest;
                context.Feed.Journal.Warn(progress.Sender is null ? source.Name : $"sender {progress.Sender}",
                    "it is silent, so windows close without it and are marked partial.");
            }
        }

        sequencer.HoldBack = holdBack;
    }

    /// <summary>Moves the clock while there is no frame to merge, so that windows close.</summary>
    public void FollowWallTime(Sequencer sequencer)
    {
        // A feed that is to end must end at its newest frame.
        if (Ends || context.IsStopping || sequencer.Newest < 0)
        {
            return;
        }

        // Only an interface's progress passes the newest frame.
        long limit = Limit();
        if (limit < long.MaxValue)
        {
            sequencer.AdvanceTo(limit);
        }
        else if (sources.SelectMany(source => source.Progress).MaxBy(progress => progress.Newest) is { } last)
        {
            // With all sources silent it stops after the open window, since they may yet bring what they hold.
            long delayUs = context.Feed.Options.MaxDelayUs;
            sequencer.AdvanceTo(
                Math.Min(last.Newest + context.Now - last.HeardAt, WindowEnd(last.Newest + delayUs) + delayUs));
        }
    }

    /// <summary>The gaps that begin before a time. One that has not ended is told as far as the window's end.</summary>
    public List<SourceGap> TakeGaps(long from, long until)
    {
        GapLog gaps = context.State.Gaps;
        if (sources.SelectMany(source => source.Progress).Min(progress => progress.MissingSince) is { } start
            && start < until)
        {
            gaps.Untold.Add(new SourceGap(start, WindowEnd(until - 1), GapCause.MissingSource));
        }

        return gaps.Take(from, until);
    }

    /// <summary>Whether it is up, and none of its senders is missing or gone.</summary>
    public bool IsHealthy(LiveSource source) => source.IsUp && source.Progress.TrueForAll(progress =>
        !progress.IsExpected || (progress.MissingSince is null
            && (progress.Stream is not null || context.Now - progress.HeardAt < ReconnectUs)));

    private long WindowEnd(long time)
    {
        long windowUs = LiveContext.Microseconds(context.Options.Window);
        return time - (time % windowUs) + windowUs;
    }

    /// <summary>A folder that has unread files is not silent, even while it waits before it reads them.</summary>
    private bool IsAwaited(LiveSource source, SourceProgress progress) =>
        (context.Now - progress.HeardAt < source.PatienceUs
            && !(context.Now >= EndingAt && context.Now - progress.HeardAt >= LiveMerge.StopQuietUs))
        || progress.Stream is Watching.FolderStream { HasFrames: true };
}
