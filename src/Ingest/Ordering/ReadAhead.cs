using System.Runtime.ExceptionServices;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// A capture that <see cref="ReaderThreads"/> read, unpack, frame and dissect a few blocks ahead of the feed. Where a
/// record begins depends on the one before, so one thread at a time reads and frames a block. It then dissects that
/// while it is in its cache, and the next thread reads on. The feed gets the frames in the order of the file.
/// </summary>
/// <param name="reader">The capture's reader, whose input never pauses.</param>
/// <param name="threads">The threads, whose lock guards the state here.</param>
/// <param name="mostRuns">How many runs of frames may wait for the feed.</param>
internal sealed class ReadAhead(CaptureReader reader, ReaderThreads threads, int mostRuns) : IDisposable
{
    private readonly Queue<FrameRun> _runs = new();
    private FrameRun? _current;
    private int _next;

    // It is in the threads' queue, or one of them is reading it.
    private bool _isScheduled;
    private bool _hasEnded;
    private ExceptionDispatchInfo? _failure;

    /// <inheritdoc cref="CaptureReader.HasSeveralInterfaces"/>
    public bool HasSeveralInterfaces { get; private set; }

    /// <summary>Waits for some dissected frames. None means the end, which the reader's state then describes.</summary>
    public int Read(Span<Frame> frames)
    {
        if (_current is null || _next == _current.Count)
        {
            if (TakeNext() is not { } run)
            {
                _failure?.Throw();
                return 0;
            }

            HasSeveralInterfaces = run.HasSeveralInterfaces;
        }

        int count = Math.Min(frames.Length, _current!.Count - _next);
        _current.Frames.AsSpan(_next, count).CopyTo(frames);
        _next += count;
        return count;
    }

    /// <summary>For a reader thread: adds the next run.</summary>
    public void ReadRun(FrameRun run)
    {
        try
        {
            run.Count = Volatile.Read(ref _hasEnded) ? 0 : reader.Read(run.Frames);
            run.HasSeveralInterfaces = reader.HasSeveralInterfaces;
        }
        catch (Exception error)
        {
            (run.Count, _failure) = (0, ExceptionDispatchInfo.Capture(error));
        }

        lock (threads.Gate)
        {
            (run.IsDissected, _isScheduled) = (false, false);
            _hasEnded |= run.Count == 0;
            _runs.Enqueue(run);
            ScheduleBelow(mostRuns);
        }

        Frame.Dissect(run.Frames.AsSpan(0, run.Count));
        lock (threads.Gate)
        {
            run.IsDissected = true;
            Monitor.Pulse(threads.Gate);
        }
    }

    /// <summary>Waits until no thread uses the reader, and drops what was read ahead.</summary>
    public void Dispose()
    {
        Volatile.Write(ref _hasEnded, true);
        do
        {
            if (_next < _current?.Count)
            {
                _current.Frames[0].Block.Release(_current.Count - _next);
            }
        }
        while (TakeNext() is not null);
    }

    private FrameRun? TakeNext()
    {
        lock (threads.Gate)
        {
            while (true)
            {
                threads.Return(_current);
                (_current, _next) = (null, 0);

                // Waking a thread costs more than handing over a run, so it is woken for several.
                ScheduleBelow((mostRuns + 1) / 2);
                while (_runs.TryPeek(out FrameRun? first) ? !first.IsDissected : _isScheduled)
                {
                    Monitor.Wait(threads.Gate);
                }

                if (!_runs.TryDequeue(out _current) || _current.Count > 0)
                {
                    return _current;
                }
            }
        }
    }

    private void ScheduleBelow(int runs)
    {
        if (!_isScheduled && !_hasEnded && _runs.Count < runs)
        {
            _isScheduled = true;
            threads.Schedule(this);
        }
    }
}

/// <summary>Frames of one block, which own their references to it.</summary>
internal sealed class FrameRun
{
    /// <summary>Room for a usual block of frames of 128 bytes.</summary>
    public Frame[] Frames { get; } = new Frame[2048];

    public int Count { get; set; }

    public bool HasSeveralInterfaces { get; set; }

    public bool IsDissected { get; set; }
}
