using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Ordering;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest;

/// <summary>
/// Captures in, X2AP messages out: each once, whole, and in time order. One thread reads a feed; the members that say
/// so are for any thread.
/// </summary>
internal sealed partial class Feed : IDisposable
{
    private readonly FeedCounters _counters = new(), _published = new();
    private readonly BlockPool _pool = new();
    private readonly Journal _journal;
    private readonly Sequencer _sequencer;
    private readonly Merge _merge;
    private Pulled _pulled = Pulled.More;
    private bool _finished;

    private Feed(FeedOptions options, SeededHash hash, Func<Feed, Merge> merge)
    {
        _journal = new Journal(_counters, options.Notify);
        _sequencer = new Sequencer(_counters, _pool, options, hash);
        _merge = merge(this);
    }

    /// <summary>The captures that could not be read to their ends. All before each failure was delivered.</summary>
    public IReadOnlyList<CaptureFailure> Failures => _journal.Failures;

    /// <summary>What was cut off, skipped or dropped.</summary>
    public IReadOnlyList<string> Warnings => [.. _journal.Warnings, .. Diagnosis.Losses(Counters)];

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

    /// <summary>The captures of a feed of files, by <see cref="FeedItem.Source"/>.</summary>
    public IReadOnlyList<CapturePath> SourcePaths => (_merge as FileMerge)?.Paths ?? [];

    /// <summary>A feed of files, folders, pipes, and <c>-</c> for standard input. Nothing is read yet.</summary>
    /// <exception cref="IOException">A path does not exist.</exception>
    public static Feed FromPaths(IEnumerable<string> paths, FeedOptions? options = null) =>
        FromCaptures(CapturePath.Expand(paths), options ?? new FeedOptions());

    /// <summary>A feed of one capture. The stream stays open.</summary>
    public static Feed FromStream(Stream stream, string name = "stream", FeedOptions? options = null) =>
        FromCaptures([new CapturePath(name, null, Stream: stream)], options ?? new FeedOptions());

    public string SourceName(int source) => _merge.NameOf(source);

    /// <summary>Waits for the next batch, which the caller must release. Null at the end.</summary>
    public MessageBatch? Read()
    {
        Outbox outbox = _sequencer.Outbox;
        outbox.Reclaim();
        MessageBatch? batch;
        while ((batch = outbox.Take()) is null && !_finished)
        {
            Step();
        }

        _sequencer.UpdateCounters();
        lock (_published)
        {
            _counters.CopyTo(_published);
        }

        return batch;
    }

    public void Dispose() => _merge.Dispose();

    private static Feed FromCaptures(List<CapturePath> captures, FeedOptions options) => new(
        options, SeededHash.Draw(), feed => new FileMerge(captures, feed._pool, feed._counters, feed._journal, options));

    private void Step()
    {
        if (!_sequencer.TryRelease(all: _pulled == Pulled.Ended))
        {
            return;
        }

        switch (_pulled)
        {
            case Pulled.More:
                _pulled = _merge.Pull(_sequencer);
                break;
            case Pulled.BatchDue:
                _sequencer.Outbox.Close(_sequencer.Floor);
                _pulled = Pulled.More;
                break;
            case Pulled.Ended:
                _sequencer.Finish();
                _finished = true;
                break;
            default:
                _finished = true;
                break;
        }
    }
}
