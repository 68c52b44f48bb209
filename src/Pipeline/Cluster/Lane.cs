using System.Diagnostics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Pipeline.Cluster;

/// <summary>A batch that waits for other producers to catch up. It stays packed until its turn.</summary>
/// <param name="Offset">The offset of its first record.</param>
/// <param name="NotBefore">The producer's watermark when it came: its events before that are repeats.</param>
/// <param name="Parts">Its records.</param>
internal sealed record WaitingBatch(long Offset, long NotBefore, EventRecord[] Parts)
{
    public EventRecord Last => Parts[^1];

    public EventBatch? Events { get; set; }

    /// <summary>The first event not yet handled.</summary>
    public int Next { get; set; }
}

/// <summary>One producer's batches within a partition.</summary>
internal sealed class Lane(string name)
{
    private readonly List<EventRecord> _parts = [];
    private long _partsOffset;

    public string Name { get; } = name;

    /// <summary>All its events before this time have come; the least value until any has.</summary>
    public long Watermark { get; private set; } = long.MinValue;

    /// <summary>The marks of its newest batch.</summary>
    public EventRecordMarks Marks { get; private set; }

    public bool HasEnded => (Marks & EventRecordMarks.End) != 0;

    /// <summary>Windows close without it, and are marked.</summary>
    public bool IsLeftOut { get; set; }

    /// <summary>Up to when its absence has been marked.</summary>
    public long MarkedUntil { get; set; } = long.MinValue;

    public long HeardAt { get; set; } = Stopwatch.GetTimestamp();

    public Queue<WaitingBatch> Waiting { get; } = [];

    public long WaitingBytes { get; private set; }

    /// <summary>The offset from which the partition must be read again to get its waiting batches back.</summary>
    public long? OldestOffset =>
        Waiting.TryPeek(out WaitingBatch? oldest) ? oldest.Offset : _parts.Count > 0 ? _partsOffset : null;

    public void Accept(EventRecord record, long offset, WorkerCounters counters)
    {
        // A producer that starts again leaves the parts of its last batch unfinished, or repeats them.
        HeardAt = Stopwatch.GetTimestamp();
        int kept = _parts.Count > 0 && _parts[0].From == record.From ? Math.Clamp(record.Part, 0, _parts.Count) : 0;
        _parts.RemoveRange(kept, _parts.Count - kept);
        _partsOffset = kept == 0 ? offset : _partsOffset;
        if (record.Part != kept)
        {
            return;
        }

        _parts.Add(record);
        if (!record.Has(EventRecordMarks.Whole))
        {
            return;
        }

        if (record.To <= Watermark)
        {
            counters.RepeatedBatches++;
        }
        else
        {
            Waiting.Enqueue(new WaitingBatch(_partsOffset, Watermark, [.. _parts]));
            WaitingBytes += _parts.Sum(SizeOf);
            (Watermark, Marks, IsLeftOut) = (record.To, record.Marks, record.Has(EventRecordMarks.Stopped));
        }

        _parts.Clear();
    }

    public void Dequeue() => WaitingBytes -= Waiting.Dequeue().Parts.Sum(SizeOf);

    /// <summary>The lane as it was before its waiting batches, which the next owner reads again.</summary>
    public void Transfer(StateTransfer state)
    {
        bool waits = Waiting.TryPeek(out WaitingBatch? oldest);
        (long watermark, EventRecordMarks marks) =
            (state.Pass(oldest?.NotBefore ?? Watermark), state.Pass(waits ? default : Marks));
        MarkedUntil = state.Pass(MarkedUntil);
        if (state.Loading)
        {
            (Watermark, Marks, IsLeftOut) = (watermark, marks, (marks & EventRecordMarks.Stopped) != 0);
        }
    }

    private static int SizeOf(EventRecord part) => 200 + part.Packed.Length;
}
