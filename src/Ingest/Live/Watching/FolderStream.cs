using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>
/// The captures of a folder, merged by time as files are. A file at its end may be finished or still being written, so
/// the later ones wait for it until it has been unchanged for the idle time, or the next file of its rotation has come.
/// </summary>
internal sealed class FolderStream(LiveContext context, LiveSource source, FolderIndex index)
    : LiveStream(context, source, source.Name, source.Progress[0])
{
    /// <summary>Beyond this many, a file that is not next in turn is closed, and opened again when it is.</summary>
    private const int MostOpen = 256;

    /// <summary>A listing can miss a file that is being renamed, so one that has vanished is waited for.</summary>
    private const long RenameUs = 1_000_000;

    private readonly PriorityQueue<WatchedCapture, Turn> _queue =
        new(index.State.Captures.Values.Where(each => each.IsQueued).Select(each => (each, TurnOf(each))));

    private readonly Dictionary<WatchedCapture, (TailInput? Input, WatchedFile? File)> _open = [];
    private WatchedCapture? _current;
    private long _gatherUntil;

    /// <summary>The earliest time of the traces that have come within the idle time.</summary>
    private long _youngTracesFrom = long.MaxValue;

    /// <summary>Whether nothing can be read before the folder is looked at again.</summary>
    public bool NeedsScan { get; set; } = true;

    public override bool HasFrames =>
        NeedsScan || _queue.Count > 0 || _current is { Source: null or { HasFrame: true } };

    public override bool HasEnded => !index.IsLive && !NeedsScan && _current is null && _queue.Count == 0;

    protected override ref Frame Head => ref _current!.Source!.Head;

    public void Update(IEnumerable<string> paths)
    {
        bool wasAtRest = !NeedsScan && _current is null && _queue.Count == 0;
        foreach (WatchedCapture capture in index.Scan(paths).Where(capture => !capture.IsQueued))
        {
            // Whole files that are dropped in a moment apart, in any order, are merged from their starts.
            if (wasAtRest && capture.Position is null)
            {
                _gatherUntil = Context.Now + LiveContext.Microseconds(Context.Options.GatherTime) / 2;
            }

            (capture.IsQueued, capture.HasSuccessor) = (true, false);
            _queue.Enqueue(capture, TurnOf(capture));
            NoteActivity();
            if (capture is { Position: null, File.Member.Trace: not null } && capture.Newest < Context.Feed.Clock.Floor)
            {
                Context.Feed.Journal.Warn(capture.File.Path, "the trace came after others of its time had been read, "
                    + "so its earlier records are counted as late; raise --idle-time.");
            }
        }

        bool wasWaiting = _youngTracesFrom < long.MaxValue;
        _youngTracesFrom = _queue.UnorderedItems.Select(item => item.Element).Append(_current)
            .Where(each => each is { Source: null, Position: null, File.Member.Trace: not null }
                && index.IsLive && Context.Now - each.CameAt < Context.IdleUs
                && each.Newest >= Context.Feed.Clock.Floor)
            .Min(each => each?.Newest) ?? long.MaxValue;
        if (!wasWaiting && _youngTracesFrom < long.MaxValue)
        {
            Context.Feed.Journal.Inform(Name, "new traces are read once no further one has come for --idle-time.");
        }

        NeedsScan = false;
    }

    public override void Dispose()
    {
        foreach (WatchedCapture capture in _open.Keys)
        {
            capture.Source!.Dispose();
        }
    }

    protected override void Advance() => _current!.Source!.Advance();

    protected override bool TryPrepare(bool impatient)
    {
        while (!NeedsScan && Context.Now >= _gatherUntil
            && (_current is not null || _queue.TryDequeue(out _current, out _)))
        {
            WatchedCapture capture = _current;
            if (IsOvertaken(capture))
            {
                TakeTurns(capture);
            }
            else if (capture is { Source: null, File: null } && Context.Now - capture.ChangedAt < RenameUs)
            {
                return false;
            }
            else if (AwaitsOtherTraces(capture))
            {
                return false;
            }
            else if (capture.Source is null)
            {
                Open(capture);
            }
            else if (!TrySkipFuture(capture.Source))
            {
                return false;
            }
            else if (capture.Source.HasFrame && (capture.Source.TryPrepare() || TryEndDoubt(capture, impatient)))
            {
                capture.Newest = capture.Source.Newest;
                if (!IsOvertaken(capture))
                {
                    return !AwaitsEarlierFile(capture);
                }
            }
            else if (capture.Source.HasFrame || MayGrow(capture))
            {
                return false;
            }
            else
            {
                Finish(capture);
            }
        }

        return false;
    }

    private static Turn TurnOf(WatchedCapture capture) => new(capture.Newest, capture.Rank);

    private bool IsOvertaken(WatchedCapture capture) =>
        _queue.TryPeek(out _, out Turn rival) && rival.CompareTo(TurnOf(capture)) < 0;

    /// <summary>Files may be delivered out of order, so a hole before one is given the idle time to fill.</summary>
    private bool AwaitsEarlierFile(WatchedCapture next) =>
        Progress.IsHoleBefore(Head, Time) && index.IsLive && Progress.MissingSince is null && !Context.IsStopping
        && Context.Now - next.CameAt < Context.IdleUs;

    /// <summary>
    /// Each eNB delivers its own trace of a period, so they are read once no further one has come for the idle time.
    /// </summary>
    private bool AwaitsOtherTraces(WatchedCapture next) =>
        next is { Source: null, Position: null, File.Member.Trace: (_, long end) } && end >= _youngTracesFrom
        && !Context.IsStopping;

    private void TakeTurns(WatchedCapture capture)
    {
        if (_open.Count > MostOpen && capture is { Source: not null, File.Member: null })
        {
            Close(capture);
        }

        _current = _queue.DequeueEnqueue(capture, TurnOf(capture));
    }

    /// <summary>Judges a jump in time by the frames that are there, if no more are to be expected soon.</summary>
    private bool TryEndDoubt(WatchedCapture capture, bool impatient) =>
        (impatient || !MayGrow(capture)) && capture.Source!.TryPrepare(impatient: true);

    private bool MayGrow(WatchedCapture capture)
    {
        (TailInput? input, WatchedFile? file) = _open[capture];
        if (!index.IsLive || input is null || file!.Member is not null || input.IsWrittenOver
            || capture.Source!.Reader.State != CaptureState.Open
            || capture.File?.Path != file.Path || (!file.Start.IsPacked && MayHaveMore(capture))
            || Context.Now - capture.ChangedAt >= Context.IdleUs || !capture.Source.HasBegun)
        {
            return false;
        }

        // A file that has not begun, and is next in turn, succeeds the one whose name is most like its own.
        if (_queue.TryPeek(out WatchedCapture? next, out _)
            && next is { HasPredecessor: false, Source: null, Position: null, File.Path: string name })
        {
            next.HasPredecessor = true;
            WatchedCapture predecessor = _open.Keys
                .Where(other => other == capture || (!other.HasSuccessor && other.Newest <= next.Newest))
                .MaxBy(other => (other.File?.Path.AsSpan().CommonPrefixLength(name) ?? 0, other.Newest))!;
            predecessor.HasSuccessor = true;
        }

        return !capture.HasSuccessor;
    }

    /// <summary>
    /// Whether a scan has found the capture in a file that is not the exhausted one, and may hold more.
    /// </summary>
    private bool MayHaveMore(WatchedCapture capture) =>
        capture.File is { } file && !ReferenceEquals(file, _open[capture].File)
        && !FolderIndex.IsExhausted(file, capture.Source!.Reader.Offset + capture.Source.Reader.BytesLeft);

    private void Open(WatchedCapture capture)
    {
        TailInput? input = capture.File is null ? null : TailInput.Open(capture.File);
        if (input is null && capture.File is not null)
        {
            index.Doubt(capture.File);
            NeedsScan = true;
            return;
        }

        // Without a file there may still be frames that had been read when the checkpoint was made.
        capture.Source = Context.Feed.Read(input ?? (Input)new MissingInput(), capture.Position);
        _open[capture] = (input, capture.File);
        capture.Source.Reader.BlockBytes = FeedContext.BlockBytesAmong(_open.Count * 2);
    }

    /// <summary>
    /// Sets a capture aside that has no more frames for now. A scan that finds it grown brings it back.
    /// </summary>
    private void Finish(WatchedCapture capture)
    {
        (TailInput? input, WatchedFile? file) = _open[capture];
        CaptureReader reader = capture.Source!.Reader;
        string name = file?.Path ?? Name;
        Journal journal = Context.Feed.Journal;
        bool hasOtherFile = MayHaveMore(capture), mayBeLastWritten = index.IsLive && _queue.Count == 0;
        if (reader.State != CaptureState.Open)
        {
            capture.IsBroken = true;
            journal.Ended(name, reader, foundInFolder: false, index.IsLive);
        }
        else if (input is null or { IsWrittenOver: true } && !hasOtherFile
            && capture.KnownBytes > reader.Offset + reader.BytesLeft)
        {
            capture.KnownBytes = 0;
            Context.Feed.Counters[Tally.CapturesFailed]++;
            journal.Warn(
                name, $"a capture was deleted or written over before it was read beyond offset {reader.Offset}; "
                + "keep more files in the rotation.");
        }
        else if (reader.BytesLeft > 0 && !capture.WarnedOfCut && !hasOtherFile && !mayBeLastWritten)
        {
            capture.WarnedOfCut = true;
            journal.Cut(name, reader.Offset);
        }

        Close(capture);
        if (capture.IsBroken || !hasOtherFile)
        {
            (capture.IsQueued, _current) = (false, null);
        }
    }

    private void Close(WatchedCapture capture)
    {
        capture.Position = capture.Source!.Position;
        capture.Source.Dispose();
        capture.Source = null;
        _open.Remove(capture);
    }

    private sealed class MissingInput : Input
    {
        public override int Read(Span<byte> into) => Paused;

        public override void StartAt(long offset)
        {
        }

        public override void Dispose()
        {
        }
    }
}
