using System.Net;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Live;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Ordering;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest;

/// <summary>
/// Captures in, X2AP messages out: each once, whole, and in time order. One thread reads a feed; the members that say
/// so are for any thread.
/// </summary>
internal sealed class Feed : IDisposable
{
    /// <summary>The format of what <see cref="Save"/> writes.</summary>
    public const int StateVersion = 1;

    private readonly FeedCounters _published = new();
    private readonly FeedContext _context;
    private readonly SeededHash _hash;
    private readonly Sequencer _sequencer;
    private Merge _merge = null!;
    private Pulled _pulled = Pulled.More;
    private bool _finished;

    private Feed(FeedContext context, SeededHash hash)
    {
        (_context, _hash) = (context, hash);
        _sequencer = new Sequencer(context.Counters, context.Pool, context.Options, hash);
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
    public static Feed FromPaths(IEnumerable<string> paths, FeedOptions? options = null)
    {
        var context = new FeedContext(options ?? new FeedOptions());
        return Open(context, new FileMerge(CapturePath.Expand(paths), context));
    }

    /// <summary>A feed of one capture. The stream stays open.</summary>
    public static Feed FromStream(Stream stream, string name = "stream", FeedOptions? options = null)
    {
        var context = new FeedContext(options ?? new FeedOptions());
        return Open(context, new FileMerge([new CapturePath(name, null, Stream: stream)], context));
    }

    /// <summary>A feed of interfaces, TCP streams and watched folders. It listens and captures from now on.</summary>
    /// <exception cref="IOException">A source cannot be opened.</exception>
    /// <exception cref="InvalidDataException">The checkpoint cannot be used.</exception>
    public static Feed FromLive(LiveOptions live, FeedOptions? options = null, BinaryReader? restoreFrom = null)
    {
        var context = new FeedContext(options ?? new FeedOptions());
        (Feed feed, LiveState? state) =
            restoreFrom is null ? (new Feed(context, SeededHash.Draw()), null) : Restore(context, restoreFrom);
        feed._merge = LiveMerge.Open(context, live, state);
        return feed;
    }

    public string SourceName(int source) => _merge.NameOf(source);

    /// <summary>Waits for the next batch, which the caller must release. Null at the end.</summary>
    public MessageBatch? Read()
    {
        MessageBatcher batcher = _sequencer.Batcher;
        batcher.Reclaim();
        MessageBatch? batch;
        while ((batch = batcher.Take()) is null && !_finished)
        {
            Step();
        }

        Publish();
        return batch;
    }

    /// <summary>Makes <see cref="Read"/> come to its end soon. For any thread.</summary>
    /// <param name="drain">Ends as a capture does. Without it, what is held stays for <see cref="Save"/>.</param>
    public void Stop(bool drain) => _merge.Stop = drain ? Pulled.Ended : Pulled.Suspended;

    /// <summary>
    /// Writes all that a feed needs to give the items that no batch has had yet. Call it between reads.
    /// </summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(StateVersion);
        writer.WriteValue(_hash);
        writer.Write((byte)Collections.StateFormat.Version);
        _context.Counters.Save(writer);
        _context.Journal.Save(writer);
        _sequencer.Save(writer);
        var sources = new MemoryStream();
        Collections.StateFormat.Write(sources, Live!.State);
        writer.WriteArray<byte>(sources.ToArray());
    }

    public void Dispose() => _merge.Dispose();

    private static Feed Open(FeedContext context, Merge merge) => new(context, SeededHash.Draw()) { _merge = merge };

    private static (Feed, LiveState?) Restore(FeedContext context, BinaryReader state)
    {
        try
        {
            StateCoding.Require(state.ReadInt32() == StateVersion, "it is of another version");
            var feed = new Feed(context, state.ReadValue<SeededHash>());
            int sourcesVersion = state.ReadByte();
            context.Counters.Restore(state);
            context.Journal.Restore(state);
            feed._sequencer.Restore(state);
            feed.Publish();
            return (feed, sourcesVersion == 1
                ? LiveImport.Read(state)
                : Collections.StateFormat.Read<LiveState>(new MemoryStream(state.ReadArray<byte>())));
        }
        catch (Exception error) when (error is EndOfStreamException or FormatException or ArgumentException
            or IndexOutOfRangeException)
        {
            throw new InvalidDataException("The feed's checkpoint cannot be used: it is corrupt.", error);
        }
    }

    private void Publish()
    {
        _sequencer.UpdateCounters();
        lock (_published)
        {
            _context.Counters.CopyTo(_published);
        }
    }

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
                _sequencer.Batcher.Close(_sequencer.Floor);
                _sequencer.Batcher.SplitOffSettled();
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
