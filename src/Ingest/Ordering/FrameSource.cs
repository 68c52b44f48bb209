using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// One capture's frames, each with a time that can be trusted. A frame far ahead of the newest so far is either the end
/// of a silence or a wrong stamp, and the frames after it tell which.
/// </summary>
internal sealed class FrameSource(CaptureReader reader, FeedCounters counters, FeedClock clock, long maxDelayUs)
    : IDisposable
{
    public const int RunFrames = 128;

    /// <summary>Earlier than any frame, with room to add and subtract.</summary>
    public const long Never = long.MinValue / 2;

    private const int FramesConsulted = 8;

    // It stays short while the blocks are small, as they are where thousands of captures are open.
    private Frame[] _run = new Frame[2 * FramesConsulted];
    private long _farUs = Math.Max(maxDelayUs, 1_000_000);
    private int _next, _count;
    private long _previous = Never;

    public CaptureReader Reader => reader;

    /// <summary>
    /// Other threads' reading of the capture. Once it is set, the reader is theirs until it has ended.
    /// </summary>
    public ReadAhead? ReadAhead { get; set; }

    /// <summary>The newest time up to and including the head. It never decreases, so captures merge by it.</summary>
    public long Newest { get; private set; } = Never;

    public bool HasBegun => Newest != Never;

    /// <summary>Whether a frame is there, even one whose time is still in doubt.</summary>
    public bool HasFrame => _next < _count;

    public bool HasEnded => !HasFrame && reader.State != CaptureState.Open;

    public FramePosition Position => new(reader.Position, Newest, _previous,
    [
        .. _run[_next.._count].Select(frame =>
            new StoredFrame(frame.Time, frame.Number, frame.WireLength, frame.LinkType, frame.Bytes.ToArray())),
    ]);

    /// <summary>The next frame, after <see cref="TryPrepare"/> has succeeded.</summary>
    public ref Frame Head => ref _run[_next];

    /// <summary>Makes the next frame the head. False at the end, and where the input pauses.</summary>
    /// <param name="impatient">Checks a jump by the frames that are there, without waiting for more.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPrepare(bool impatient = false)
    {
        if ((_next == _count && !TryReadMore()) || (Head.Time > Newest + _farUs && !TryCheckJump(impatient)))
        {
            return false;
        }

        Newest = Math.Max(Newest, _previous = Head.Time);
        return true;
    }

    /// <summary>The next frame as it was stamped, if there is one.</summary>
    public Frame? TryPeek() => HasFrame || TryReadMore() ? Head : null;

    /// <summary>Moves past the head, whose reference to its block is now the caller's.</summary>
    public void Advance() => _next++;

    /// <summary>
    /// Moves past the head and the frames behind it that need no check, up to a time and a number, and gives them.
    /// </summary>
    public ReadOnlySpan<Frame> AdvanceRun(long until, int most)
    {
        ReadOnlySpan<Frame> frames = _run.AsSpan(_next, Math.Min(most, _count - _next));
        (long newest, int count) = (Newest, 1);
        for (; count < frames.Length && frames[count].Time <= Math.Min(until, newest + _farUs); count++)
        {
            newest = Math.Max(newest, frames[count].Time);
        }

        (Newest, _previous) = (newest, frames[count - 1].Time);
        _next += count;
        return frames[..count];
    }

    /// <summary>Goes on where a source of the same capture stood. Call it before the first read.</summary>
    public void Seek(FramePosition position, BlockWriter copies)
    {
        reader.Seek(position.Reader);
        AllowForTurns();
        (Newest, _previous) = (position.Newest, position.Previous);
        _run = new Frame[RunFrames];
        foreach (StoredFrame stored in position.Unread)
        {
            ref Frame frame = ref _run[_count++];
            (frame.Time, frame.Number, frame.WireLength, frame.LinkType, byte[] bytes) = stored;
            bytes.CopyTo(copies.Take(frame.Length = bytes.Length, out frame.Block, out frame.Offset));
            frame.Block.Retain();
        }

        Frame.Dissect(_run.AsSpan(0, _count));
    }

    public void Dispose()
    {
        while (HasFrame)
        {
            _run[_next++].Block.Release();
        }

        ReadAhead?.Dispose();
        reader.Dispose();
    }

    private bool TryReadMore()
    {
        int kept = _count - _next;
        Array.Copy(_run, _next, _run, 0, kept);
        if (_run.Length < RunFrames && (ReadAhead is not null || reader.BlockBytes > 2 * BlockPool.SmallestBytes))
        {
            Array.Resize(ref _run, RunFrames);
        }

        (_next, _count) = (0, kept + (ReadAhead?.Read(_run.AsSpan(kept)) ?? reader.Read(_run.AsSpan(kept))));
        if (ReadAhead is null)
        {
            Frame.Dissect(_run.AsSpan(kept.._count));
        }

        AllowForTurns();
        return _count > kept;
    }

    /// <summary>
    /// A capture of several interfaces may take their frames in turns, and so go back in time by one.
    /// </summary>
    private void AllowForTurns()
    {
        if (ReadAhead?.HasSeveralInterfaces ?? reader.HasSeveralInterfaces)
        {
            clock.DelayUs = _farUs = maxDelayUs + FeedClock.TurnUs;
        }
    }

    private bool TryCheckJump(bool impatient)
    {
        long time = Head.Time, successor = Frame.NoTime;
        if (time == Frame.NoTime && HasBegun)
        {
            Restamp(_previous, Tally.FramesWithoutTime);
            return true;
        }

        // A frame that is late even without the jump tells nothing. One is not enough, as a mirror may copy the fault.
        (int confirming, int refuting) = (0, 0);
        for (int i = 1; i <= FramesConsulted && confirming < 2 && refuting < 3; i++)
        {
            if (_next + i == _count && !TryReadMore())
            {
                if (reader.State == CaptureState.Open && !impatient)
                {
                    return false;
                }

                break;
            }

            long later = _run[_next + i].Time;
            if (later != Frame.NoTime && later >= time - _farUs)
            {
                confirming++;
            }
            else if (later != Frame.NoTime && later >= Newest - _farUs)
            {
                successor = refuting++ == 0 ? later : successor;
            }
        }

        if (time == Frame.NoTime)
        {
            Restamp(refuting > 0 ? successor : 0, Tally.FramesWithoutTime);
        }
        else if (refuting > confirming)
        {
            Restamp(HasBegun ? _previous : successor, Tally.FramesStampedAhead);
        }

        return true;
    }

    private void Restamp(long time, Tally reason)
    {
        Head.Time = time;
        counters[reason]++;
    }
}
