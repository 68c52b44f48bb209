using X2Stream.Ingest.Archives;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// Merges captures that are read to their ends. Each is first opened only for its first frame's time, and then again
/// when the merge gets there, so only those that overlap in time are open together. Archives and traces are
/// unpacked before that, and each capture in them is a source of its own. The next few compressed files are unpacked
/// side by side before their turn, as far as their share of the memory goes.
/// </summary>
internal sealed class FileMerge(List<CapturePath> files, FeedContext context) : Merge
{
    /// <summary>Frames that give no item still move the clock and the progress, in a batch of their own.</summary>
    private const int MostFramesInBatch = 1 << 18;

    /// <summary>How many of the open captures are read ahead, and the runs of frames that one alone may have.</summary>
    private const int MostReadAhead = 16, RunsAhead = 8;

    private readonly PriorityQueue<Entry, (long Time, int Rank)> _queue = new();
    private readonly List<CapturePath> _paths = [];
    private readonly List<Unpacked> _unpacked = [];
    private readonly Queue<Entry> _compressed = [];
    private readonly ReaderThreads _readers = new(context.Options.Threads / 2);
    private Entry? _current;
    private bool _isSorted;
    private int _open, _unpacking;
    private long _bytesRead;

    public long BytesRead => Volatile.Read(ref _bytesRead);

    public long? BytesTotal { get; } = files.All(file => file.Bytes is not null) ? files.Sum(file => file.Bytes) : null;

    /// <summary>The sources, once the first frame has been pulled.</summary>
    public IReadOnlyList<CapturePath> Paths => _paths;

    private long AheadBytes => Math.Max(BlockPool.UsualBytes, context.WaitingBytes / 2 / context.Options.Threads);

    public override string NameOf(int source) => _paths[source].Name;

    public override Pulled Pull(Sequencer sequencer)
    {
        if (Stop != Pulled.More)
        {
            return Stop;
        }

        if (!_isSorted)
        {
            Unpack();
            SortByFirstFrames();
        }

        for (int room = FrameSource.RunFrames; room > 0;)
        {
            if (_current is null && !_queue.TryDequeue(out _current, out _))
            {
                return Pulled.Ended;
            }

            FrameSource source = _current.Source ??= Read(_current, (Input?)_current.Ahead ?? Open(_current));
            if (source.ReadAhead is null)
            {
                source.Reader.BlockBytes = FeedContext.BlockBytesAmong(_open);
            }

            long until = !_queue.TryPeek(out _, out var next) ? long.MaxValue
                : _current.Rank < next.Rank ? next.Time
                : next.Time - 1;
            bool ready;
            while ((ready = source.TryPrepare()) && source.Newest <= until && room > 0)
            {
                // Some writers declare an interface only with its first frame, which may follow the first one's turn.
                if (!_current.HasBegun && source.Reader.Header is { IsPcapng: true })
                {
                    context.Clock.FirstTurnEnd = source.Newest + FeedClock.TurnUs + context.Options.MaxDelayUs;
                }

                _current.HasBegun = true;
                ReadOnlySpan<Frame> run = source.AdvanceRun(until, room);
                sequencer.Admit(run, _current.Index);
                room -= run.Length;
            }

            if (!ready)
            {
                Close(_current);
                _current = null;
            }
            else if (source.Newest > until)
            {
                _current = _queue.DequeueEnqueue(_current, (source.Newest, _current.Rank));
            }
        }

        return context.Counters.Frames % MostFramesInBatch < FrameSource.RunFrames ? Pulled.BatchDue : Pulled.More;
    }

    public override void Dispose()
    {
        _current?.Dispose();
        foreach ((Entry entry, _) in _queue.UnorderedItems)
        {
            entry.Dispose();
        }

        _readers.Dispose();
        _unpacked.ForEach(unpacked => unpacked.Dispose());
    }

    private void Unpack()
    {
        using var unpacking = new ParallelUnpacking(context.Options);
        Unpacked?[] results = unpacking.Unpack(files, AddProgress, () => Stop != Pulled.More);
        using var unpacker = new Unpacker(context.Options);
        Dictionary<long, string> traces = [];
        foreach ((CapturePath file, Unpacked? result) in files.Zip(results))
        {
            if ((file.Bytes is null ? unpacker.Unpack(file, AddProgress) : result) is { } unpacked)
            {
                _unpacked.Add(unpacked);
                _paths.AddRange(unpacked.Captures.Where(capture => !IsCopy(capture, traces)));
                unpacked.Report(context.Journal);
            }
            else if (Stop == Pulled.More)
            {
                _paths.Add(file);
            }
        }
    }

    private bool IsCopy(CapturePath capture, Dictionary<long, string> traces)
    {
        if (capture.Trace?.Hash is not { } hash || traces.TryAdd(hash, capture.Name))
        {
            return false;
        }

        context.Journal.Skip(capture.Name, $"it has the same records as {traces[hash]}");
        return true;
    }

    private void AddProgress(long bytes) => Interlocked.Add(ref _bytesRead, bytes);

    private void SortByFirstFrames()
    {
        _isSorted = true;
        List<(Entry Entry, long Time)> found = [];
        foreach ((int index, CapturePath path) in _paths.Index())
        {
            var entry = new Entry(index);
            bool staysOpen = path.Bytes is null || _paths.Count == 1;
            StreamInput input = Open(entry);
            FrameSource source = entry.Source = staysOpen ? Read(entry, input) : Peek(input);
            if (!source.TryPrepare())
            {
                Close(entry);
                continue;
            }

            found.Add((entry, source.Newest));
            if (!staysOpen)
            {
                source.Dispose();
                _open--;
                AddProgress(-entry.BytesRead);
                (entry.Source, entry.BytesRead, entry.IsCompressed) = (null, 0, input.IsCompressed);
            }
        }

        // Where a rotation falls between frames of one time, the file that began earlier has the earlier frames.
        foreach ((int rank, (Entry entry, long time)) in found.OrderBy(each => each.Time)
            .ThenBy(each => CapturePath.PadNumbers(NameOf(each.Entry.Index)), StringComparer.Ordinal).Index())
        {
            entry.Rank = rank;
            _queue.Enqueue(entry, (time, rank));
            if (entry.IsCompressed && context.Options.Threads > 1)
            {
                _compressed.Enqueue(entry);
            }
        }

        context.Memory.Track(() => _unpacking * AheadBytes);
        UnpackAhead();
    }

    private void UnpackAhead()
    {
        while (_unpacking < context.Options.Threads && _compressed.TryDequeue(out Entry? next))
        {
            if (next.Source is null)
            {
                next.Ahead = UnpackedAhead.Start(Open(next), AheadBytes);
                _unpacking++;
            }
        }
    }

    private FrameSource Peek(StreamInput input)
    {
        _open++;
        return context.Peek(input);
    }

    /// <summary>A pipe is not read ahead, since nothing could stop a thread that waits for it.</summary>
    private FrameSource Read(Entry entry, Input input)
    {
        _open++;
        FrameSource source = context.Read(input);
        if (context.Options.Threads > 1 && _open <= MostReadAhead && _paths[entry.Index].Bytes > BlockPool.UsualBytes)
        {
            source.ReadAhead = new ReadAhead(source.Reader, _readers, Math.Max(2, RunsAhead / _open));
        }

        return source;
    }

    private StreamInput Open(Entry entry)
    {
        CapturePath path = _paths[entry.Index];
        return path.Open(context.Files, !IsFile(path) ? null : bytes =>
        {
            entry.BytesRead += bytes;
            AddProgress(bytes);
        });
    }

    /// <summary>The progress through anything else was counted as it was unpacked.</summary>
    private static bool IsFile(CapturePath path) => path is { Content: null, Stream: null };

    private void Close(Entry entry)
    {
        CapturePath path = _paths[entry.Index];
        context.Journal.Ended(path.Name, entry.Source!.Reader, path.InFolder);
        entry.Source.Dispose();
        AddProgress(IsFile(path) ? Math.Max(0, (path.Bytes ?? 0) - entry.BytesRead) : 0);
        _open--;
        if (entry.Ahead is not null)
        {
            _unpacking--;
            UnpackAhead();
        }
    }

    private sealed class Entry(int index) : IDisposable
    {
        public int Index => index;

        /// <summary>Decides between equal times.</summary>
        public int Rank { get; set; }

        public bool HasBegun { get; set; }

        public FrameSource? Source { get; set; }

        public bool IsCompressed { get; set; }

        public UnpackedAhead? Ahead { get; set; }

        public long BytesRead { get; set; }

        /// <summary>A source disposes its input.</summary>
        public void Dispose() => ((IDisposable?)Source ?? Ahead)?.Dispose();
    }
}
