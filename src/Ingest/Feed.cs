using System.Net;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Live;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest;

/// <summary>
/// Captures in, X2AP messages out: each once, whole, and in time order. One thread reads a feed; the members that say
/// so are for any thread.
/// </summary>
internal sealed class Feed : IDisposable
{
    private readonly FeedCounters _published = new();
    private readonly FeedContext _context;
    private readonly Sequencer _sequencer;
    private readonly Merge _merge;
    private Pulled _pulled = Pulled.More;
    private bool _finished;

    private Feed(FeedOptions? options, FeedState state, Func<FeedContext, Merge> open)
    {
        _context = new FeedContext(options ?? new FeedOptions(), state);
        _sequencer = new Sequencer(state, _context);
        _merge = open(_context);
        Publish();
    }

    /// <summary>The captures that could not be read to their ends. All before each failure was delivered.</summary>
    public IReadOnlyList<CaptureFailure> Failures => _context.Journal.Failures;

    /// <summary>What was cut off, skipped or dropped.</summary>
    public IReadOnlyList<string> Warnings => [.. _context.Journal.Warnings, .. Diagnosis.Losses(Counters)];

    /// <summary>A copy of the counts as they were when the last batch was read. For any thread.</summary>
    public FeedCounters Counters
    {
        get
        {
            var copy = new FeedCounters();
            lock (_published)
            {
                _published.CopyTo(copy);
            }

            return copy;
        }
    }

    /// <summary>The progress through files, in stored bytes. For any thread.</summary>
    public long BytesRead => (_merge as FileMerge)?.BytesRead ?? 0;

    /// <summary>The size of all the files; null where there is a pipe or a live source.</summary>
    public long? BytesTotal => (_merge as FileMerge)?.BytesTotal;

    /// <summary>The memory of the buffers that frames and unreleased batches hold. For any thread.</summary>
    public long BufferBytes => _context.Pool.RentedBytes;

    /// <summary>The captures of a feed of files, by <see cref="FeedItem.Source"/>.</summary>
    public IReadOnlyList<CapturePath> SourcePaths => (_merge as FileMerge)?.Paths ?? [];

    /// <summary>The sources of a live feed, by <see cref="FeedItem.Source"/>. For any thread.</summary>
    public IReadOnlyList<SourceStatus> Sources => Live?.Statuses ?? [];

    /// <summary>Null for a feed of files.</summary>
    public LiveMerge? Live => _merge as LiveMerge;

    /// <summary>Where a live feed listens, with the ports that the system chose.</summary>
    public IReadOnlyList<IPEndPoint> ListenEndPoints => Live?.ListenEndPoints ?? [];

    /// <summary>A feed of files, folders, pipes, and <c>-</c> for standard input. Nothing is read yet.</summary>
    /// <exception cref="IOException">A path does not exist.</exception>
    public static Feed FromPaths(IEnumerable<string> paths, FeedOptions? options = null) =>
        new(options, new FeedState(), context => new FileMerge(CapturePath.Expand(paths), context));

    /// <summary>A feed of one capture. The stream stays open.</summary>
    public static Feed FromStream(Stream stream, string name = "stream", FeedOptions? options = null) =>
        new(options, new FeedState(), context => new FileMerge([new CapturePath(name, null, Stream: stream)], context));

    /// <summary>A feed of interfaces, TCP streams and watched folders. It listens and captures from now on.</summary>
    /// <exception cref="IOException">A source cannot be opened.</exception>
    public static Feed FromLive(LiveOptions live, FeedOptions? options = null, FeedState? state = null) =>
        new(options, state ?? new FeedState(), context => LiveMerge.Open(context, live, state?.Sources));

    public string SourceName(int source) => _merge.NameOf(source);

    /// <summary>Waits for the next batch, which the caller must release. Null at the end.</summary>
    public MessageBatch? Read()
    {
        MessageBatch? batch = null;
        while (batch is null && !_finished)
        {
            batch = _sequencer.Release(all: _pulled == Pulled.Ended) ?? Step();
        }

        _context.Memory.Measure();
        Publish();
        return batch;
    }

    /// <summary>Makes <see cref="Read"/> come to its end soon. For any thread.</summary>
    /// <param name="drain">Ends as a capture does. Without it, what is held stays for <see cref="Snapshot"/>.</param>
    public void Stop(bool drain) => _merge.Stop = drain ? Pulled.Ended : Pulled.Suspended;

    /// <summary>The state for a checkpoint, which is good until the next read.</summary>
    public FeedState Snapshot() => _sequencer.Snapshot() with { Sources = Live?.State };

    public void Dispose()
    {
        _merge.Dispose();
        _context.Memory.Dispose();
    }

    private void Publish()
    {
        _sequencer.UpdateCounters();
        lock (_published)
        {
            _context.Counters.CopyTo(_published);
        }
    }

    /// <summary>Does what the merge last asked for, once the packets whose turn has come are read.</summary>
    private MessageBatch? Step()
    {
        switch (_pulled)
        {
            case Pulled.More:
                _pulled = _merge.Pull(_sequencer);
                return null;
            case Pulled.BatchDue:
                _pulled = Pulled.More;
                return _sequencer.Batcher.Take(_sequencer.Floor);
            default:
                _finished = true;
                return _pulled == Pulled.Ended ? _sequencer.Finish() : null;
        }
    }
}
