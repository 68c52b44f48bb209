using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>
/// A stream of frames with one clock: a connection, an interface, or all the files of a watched folder.
/// </summary>
internal abstract class Lane(LiveContext context, LiveSource source, string name) : IDisposable
{
    /// <summary>How long a frame after a silence waits for the frames that would show its time to be wrong.</summary>
    public const long JumpWaitUs = 500_000;

    private const long NotPaused = long.MaxValue;

    private long _pausedAt = NotPaused;

    public LiveSource Source => source;

    public string Name => name;

    /// <summary>The newest time, by the lane's own clock, up to and including the head.</summary>
    public abstract long Newest { get; }

    /// <summary>Whether frames are there, even if the head is not ready.</summary>
    public abstract bool HasFrames { get; }

    public abstract bool HasEnded { get; }

    public abstract ref Frame Head { get; }

    public bool HasBegun => Newest != FrameSource.Never;

    /// <summary>Whether the last <see cref="Poll"/> found a head.</summary>
    public bool IsReady { get; private set; }

    /// <summary>Whether the others wait for it while it pauses.</summary>
    public bool IsAwaited { get; set; }

    public long PausedForUs => _pausedAt == NotPaused ? 0 : context.Now - _pausedAt;

    public bool IsIdle => _pausedAt != NotPaused && PausedForUs >= context.IdleUs;

    /// <summary>How far behind wall time the head was when it was last found.</summary>
    public long LagUs { get; private set; }

    /// <summary>How its clock is set against the feed's.</summary>
    public Alignment Alignment { get; } = new();

    /// <summary><see cref="Newest"/> on the feed's clock.</summary>
    public long Key => Newest + Alignment.OffsetUs;

    protected LiveContext Context => context;

    public bool Poll(bool stopping)
    {
        bool hasWaitedEnough = HasFrames && PausedForUs >= Math.Min(JumpWaitUs, context.IdleUs / 2);
        IsReady = TryPrepare(impatient: stopping || hasWaitedEnough);
        _pausedAt = IsReady ? NotPaused : Math.Min(_pausedAt, context.Now);
        if (IsReady)
        {
            (IsAwaited, LagUs) = (true, context.Wall - Newest);
        }

        return IsReady;
    }

    /// <summary>Moves past the head, whose reference to its block is now the caller's.</summary>
    public abstract void Advance();

    public abstract void Dispose();

    protected abstract bool TryPrepare(bool impatient);

    /// <summary>Starts the pause anew, since something has come.</summary>
    protected void NoteActivity() => _pausedAt = NotPaused;
}
