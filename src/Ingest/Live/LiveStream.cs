using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>The frames of a connection, a pipe, an interface, or all the files of a folder. It may pause.</summary>
internal abstract class LiveStream : IDisposable
{
    /// <summary>How long a frame after a silence waits for the frames that would show its time to be wrong.</summary>
    private const long JumpWaitUs = 500_000;

    private const long NotPaused = long.MaxValue;

    /// <summary>So many frames are set aside at a time, so that the other streams get their turns.</summary>
    private const int MostSetAside = 4096;

    private long _pausedAt = NotPaused, _shiftUs;
    private bool _warnedOfFuture, _warnedOfLate;

    protected LiveStream(LiveContext context, LiveSource source, string name, SourceProgress progress)
    {
        (Context, Source, Name, Progress) = (context, source, name, progress);
        progress.Stream = this;
    }

    public LiveSource Source { get; }

    public string Name { get; }

    public SourceProgress Progress { get; set; }

    /// <summary>Whether frames are there, even if the head is not ready.</summary>
    public abstract bool HasFrames { get; }

    public abstract bool HasEnded { get; }

    /// <summary>Whether the last <see cref="Poll"/> found a head.</summary>
    public bool IsReady { get; private set; }

    /// <summary>Whether it ever had a frame, of any time.</summary>
    public bool HadFrame { get; private set; }

    /// <summary>Whether any of its frames was late, or from the future.</summary>
    public bool HadWrongTime => _warnedOfFuture || _warnedOfLate;

    /// <summary>The head's time, which is as stamped unless the user has asked for shifting.</summary>
    public long Time => Math.Min(Head.Time + _shiftUs, Frame.LatestTime);

    public long PausedForUs => _pausedAt == NotPaused ? 0 : Context.Now - _pausedAt;

    /// <summary>How far behind wall time the head was when it was last found.</summary>
    public long LagUs { get; private set; }

    protected LiveContext Context { get; }

    protected abstract ref Frame Head { get; }

    /// <summary>Looks for the next frame, and notes the progress that it shows.</summary>
    public bool Poll(Sequencer sequencer)
    {
        bool hasWaitedEnough = HasFrames && PausedForUs >= Math.Min(JumpWaitUs, Context.IdleUs / 2);
        IsReady = TryPrepare(impatient: Context.IsStopping || hasWaitedEnough);
        _pausedAt = IsReady ? NotPaused : Math.Min(_pausedAt, Context.Now);
        if (!IsReady)
        {
            return false;
        }

        (HadFrame, LagUs) = (true, Context.Wall - Head.Time);
        if (Time >= sequencer.Floor || TryShift(sequencer))
        {
            Source.Identify(this);
            Context.Advance(this, Time, Progress.IsHoleBefore(Head, Time) ? Source.CauseOfHoles : null);
        }

        return true;
    }

    /// <summary>Gives the head to the sequencer, which counts it if it is late.</summary>
    public void Admit(Sequencer sequencer)
    {
        Frame frame = Head with { Time = Time };

        // A second copy of a capture never has the newest frame, so nothing is missing when it ends.
        Progress.IsExpected |= frame.Time > sequencer.Newest;
        Progress.Frames += frame.Time < sequencer.Floor ? 0 : 1;
        Context.Feed.Counters[Tally.FramesShifted] += _shiftUs == 0 ? 0 : 1;
        sequencer.Admit(new ReadOnlySpan<Frame>(in frame), Source.Index);
        Source.Frames++;
        Advance();
    }

    public abstract void Dispose();

    /// <summary>Moves past the head, whose reference to its block is now the caller's.</summary>
    protected abstract void Advance();

    protected abstract bool TryPrepare(bool impatient);

    /// <summary>Starts the pause anew, since something has come.</summary>
    protected void NoteActivity() => _pausedAt = NotPaused;

    /// <summary>Counts and drops the next frames while they are stamped in the future. False if more may be.</summary>
    protected bool TrySkipFuture(FrameSource frames)
    {
        for (int left = MostSetAside; left > 0; left--)
        {
            if (frames.TryPeek() is not { } frame || frame.Time <= Context.Horizon || frame.Time == Frame.NoTime)
            {
                return true;
            }

            if (!_warnedOfFuture)
            {
                Context.Feed.Journal.Warn(Name, $"a frame is stamped {LiveContext.Text(frame.Time)}, well ahead of "
                    + "this machine's clock. Such frames are set aside; check both clocks.");
            }

            frame.Block.Release();
            frames.Advance();
            Context.Feed.Counters.Frames++;
            Context.Feed.Counters[FrameFate.Future]++;
            Source.Frames++;
            (_warnedOfFuture, HadFrame, Context.ActiveAt) = (true, true, Context.Now);
            Progress.InDoubtUntil = Math.Max(Progress.InDoubtUntil, Progress.Newest);
            NoteActivity();
        }

        return false;
    }

    /// <summary>The head is behind the clock. Only a replay may go on from the clock instead.</summary>
    private bool TryShift(Sequencer sequencer)
    {
        long behindUs = sequencer.Clock - Time;
        if (Context.Options.ShiftTimes)
        {
            _shiftUs += behindUs;
            Context.Feed.Counters[Tally.SourcesShifted]++;
            Context.Feed.Journal.Inform(Name, $"its times are shifted by {_shiftUs / 1e6:0.0} s from here on.");
            return true;
        }

        if (!_warnedOfLate)
        {
            Context.Feed.Journal.Warn(Name, $"a frame is {behindUs / 1e6:0.0} s behind the clock. Such frames are "
                + "counted as late; check the sender's clock, or give --shift-times for a replay.");
        }

        (_warnedOfLate, Progress.InDoubtUntil) = (true, Math.Max(Progress.InDoubtUntil, Progress.Newest));
        return false;
    }
}
