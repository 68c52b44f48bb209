using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// Merges captures that are read to their ends. Each is first opened only for its first frame's time, and then again
/// when the merge gets there, so only those that overlap in time are open together.
/// </summary>
internal sealed partial class FileMerge(
    List<CapturePath> paths, BlockPool pool, FeedCounters counters, Journal journal, FeedOptions options) : Merge
{
    /// <summary>What the captures that are open together share for their blocks.</summary>
    private const int ReadingBytes = 16 << 20;

    /// <summary>Frames that give no item still move the clock and the progress, in a batch of their own.</summary>
    private const int MostFramesInBatch = 1 << 18;

    private readonly OpenFiles _files = new();
    private readonly PriorityQueue<Entry, Turn> _queue = new();
    private Entry? _current;
    private bool _surveyed;
    private int _open;
    private long _bytesRead;

    public long BytesRead => Volatile.Read(ref _bytesRead);

    public long? BytesTotal { get; } = paths.All(path => path.Bytes is not null) ? paths.Sum(path => path.Bytes) : null;

    public IReadOnlyList<CapturePath> Paths => paths;

    public override string NameOf(int source) => paths[source].Name;

    public override Pulled Pull(Sequencer sequencer)
    {
        if (!_surveyed)
        {
            Survey();
        }

        for (int room = FrameSource.RunFrames; room > 0;)
        {
            if (_current is null && !_queue.TryDequeue(out _current, out _))
            {
                return Pulled.Ended;
            }

            FrameSource source = _current.Source ??= Open(_current, counters);
            source.Reader.BlockBytes = Math.Clamp(ReadingBytes / _open, BlockPool.SmallestBytes, BlockPool.UsualBytes);
            long until = !_queue.TryPeek(out _, out Turn rival) ? long.MaxValue
                : _current.Rank < rival.Rank ? rival.Time
                : rival.Time - 1;
            bool ready;
            while ((ready = source.TryPrepare()) && source.Newest <= until && room-- > 0)
            {
                sequencer.Admit(source.Head, source.Index);
                source.Advance();
            }

            if (!ready)
            {
                Close(_current);
                _current = null;
            }
            else if (source.Newest > until)
            {
                _current = _queue.DequeueEnqueue(_current, new Turn(source.Newest, _current.Rank));
            }
        }

        return counters.Frames % MostFramesInBatch < FrameSource.RunFrames ? Pulled.BatchDue : Pulled.More;
    }

    public override void Dispose()
    {
        _current?.Source?.Dispose();
        foreach ((Entry entry, _) in _queue.UnorderedItems)
        {
            entry.Source?.Dispose();
        }
    }

    private void Survey()
    {
        _surveyed = true;
        List<(Entry Entry, long Time)> found = [];
        foreach ((int index, CapturePath path) in paths.Index())
        {
            var entry = new Entry(index);
            bool staysOpen = path.Bytes is null || paths.Count == 1;
            FrameSource source = entry.Source = Open(entry, staysOpen ? counters : new FeedCounters());
            source.Reader.BlockBytes = staysOpen ? BlockPool.UsualBytes : BlockPool.SmallestBytes;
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
                _bytesRead -= entry.BytesRead;
                (entry.Source, entry.BytesRead) = (null, 0);
            }
        }

        // Where a rotation falls between frames of one time, the file that began earlier has the earlier frames.
        foreach ((int rank, (Entry entry, long time)) in found.OrderBy(each => each.Time)
            .ThenBy(each => CapturePath.PadNumbers(NameOf(each.Entry.Index)), StringComparer.Ordinal).Index())
        {
            entry.Rank = rank;
            _queue.Enqueue(entry, new Turn(time, rank));
        }
    }

    private FrameSource Open(Entry entry, FeedCounters tallies)
    {
        _open++;
        StreamInput input = paths[entry.Index].Open(_files, bytes =>
        {
            entry.BytesRead += bytes;
            _bytesRead += bytes;
        });
        return new FrameSource(new CaptureReader(input, pool), entry.Index, tallies, options.MaxDelayUs);
    }

    private void Close(Entry entry)
    {
        CapturePath path = paths[entry.Index];
        journal.Ended(path.Name, entry.Source!.Reader, path.InFolder);
        _bytesRead += Math.Max(0, (path.Bytes ?? 0) - entry.BytesRead);
        entry.Source.Dispose();
        _open--;
    }

    private sealed class Entry(int index)
    {
        public int Index => index;

        /// <summary>Decides between equal times.</summary>
        public int Rank { get; set; }

        public FrameSource? Source { get; set; }

        public long BytesRead { get; set; }
    }
}
