using PolyType;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>
/// How far one interface, folder, pipe or TCP sender has come, and whether frames of it are missing. It outlasts a
/// connection, and the process.
/// </summary>
internal sealed class SourceProgress
{
    /// <summary>A <see cref="HeardAt"/> that nothing waits for.</summary>
    public const long LongAgo = FrameSource.Never;

    private const long Second = 1_000_000, Hour = 3600 * Second;

    /// <summary>Fewer frames tell little of its silences. Even an idle link has a heartbeat in a minute.</summary>
    private const int TellingFrames = 100;

    /// <summary>Its <see cref="LiveSource.Key"/>.</summary>
    public string Source { get; set; } = "";

    /// <summary>The address of a listener's sender; null until one has come.</summary>
    public string? Sender { get; set; }

    /// <summary>Whether its silence is a gap. A mere connection is not yet a source of frames.</summary>
    public bool IsExpected { get; set; }

    /// <summary>It is known to have nothing more before this time.</summary>
    public long Newest { get; set; } = FrameSource.Never;

    /// <summary>The start of the gap that it is in, once it has been given up on.</summary>
    public long? MissingSince { get; set; }

    /// <summary>Set while the frames after <see cref="Newest"/> are known to be lost, until another comes.</summary>
    public GapCause? Interruption { get; set; }

    /// <summary>Frames may be lost after any frame up to this time, which a long silence would confirm.</summary>
    public long InDoubtUntil { get; set; } = FrameSource.Never;

    /// <summary>Its frames that were not late.</summary>
    public long Frames { get; set; }

    /// <summary>The longest silences but for gaps, in the hour of <see cref="Newest"/> and the one before.</summary>
    public long LongestSilence { get; set; }

    /// <inheritdoc cref="LongestSilence"/>
    public long LongestEarlierSilence { get; set; }

    /// <summary>When it last had a frame that was not late, by <see cref="LiveContext.Now"/>.</summary>
    [PropertyShape(Ignore = true)]
    public long HeardAt { get; set; }

    /// <summary>What brings its frames; null while it is disconnected or down.</summary>
    [PropertyShape(Ignore = true)]
    public LiveStream? Stream { get; set; }

    public bool HasBegun => Newest != FrameSource.Never;

    /// <summary>Whether it would be unlike this source to have no frame up to that time.</summary>
    public bool IsUnusualSilence(long until) =>
        IsLongSilence(until) && (Frames >= TellingFrames || until - Newest > 60 * Second);

    /// <summary>Whether captures seem to be missing before this frame, which begins another.</summary>
    public bool IsHoleBefore(in Frame frame, long time) => frame.Number == 1 && HasBegun && IsUnusualSilence(time);

    /// <summary>Moves on to a time, and gives the gap that ends there, if there is one.</summary>
    /// <param name="time">A frame's time, or one up to which there is no frame.</param>
    /// <param name="hole">Set where captures seem to be missing before that time.</param>
    public SourceGap? AdvanceTo(long time, GapCause? hole = null)
    {
        GapCause? cause = MissingSince is not null ? GapCause.MissingSource
            : !HasBegun ? null
            : Interruption ?? hole
                ?? (Newest <= InDoubtUntil && IsLongSilence(time) ? GapCause.MissingSource : null);
        long start = MissingSince ?? Newest;
        if (time / Hour > Newest / Hour)
        {
            (LongestEarlierSilence, LongestSilence) = (LongestSilence, 0);
        }

        LongestSilence = cause is null && HasBegun ? Math.Max(LongestSilence, time - Newest) : LongestSilence;
        (Newest, MissingSince, Interruption) = (Math.Max(Newest, time), null, null);
        return cause is null || time <= start ? null : new SourceGap(start, time, cause.Value);
    }

    private bool IsLongSilence(long until) =>
        until - Newest > Math.Max(Second, 3 * Math.Max(LongestSilence, LongestEarlierSilence));
}
