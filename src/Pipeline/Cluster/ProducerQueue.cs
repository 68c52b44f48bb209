using System.Diagnostics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Cluster;

/// <summary>A batch that waits for other producers to catch up. It stays compressed until its turn.</summary>
/// <param name="Offset">From here on the partition has this batch and all the producer's later ones.</param>
/// <param name="NotBefore">Its events before this time are repeats.</param>
/// <param name="Parts">Its records.</param>
internal sealed record WaitingBatch(long Offset, long NotBefore, EventRecord[] Parts)
{
    public EventRecord Last => Parts[^1];

    public EventBatch? Events { get; set; }

    /// <summary>The first event not yet handled.</summary>
    public int Next { get; set; }
}

/// <summary>
/// One producer's batches within a partition, each once and in order. A batch that begins after the watermark follows
/// a hole, and waits for the missing records, since a producer sends a refused record again.
/// </summary>
/// <param name="name">The producer's.</param>
/// <param name="state">What to go on from.</param>
/// <param name="counters">The worker's.</param>
/// <param name="missing">Hears of a hole that is given up.</param>
internal sealed class ProducerQueue(
    string name, ProducerState state, WorkerCounters counters, Action<string, PendingGap> missing)
{
    /// <summary>With so many records behind it, a hole is given up.</summary>
    private const int MostUnordered = 1000;

    /// <summary>Parts of batches that are incomplete or follow a hole, as they came.</summary>
    private readonly List<(EventRecord Record, long Offset, long CameAt)> _unordered = [];
    private EventRecordFlags _flags = state.Flags;

    public string Name { get; } = name;

    /// <summary>All its events before this time have come; the least value until any has.</summary>
    public long Watermark { get; private set; } = state.Watermark;

    /// <summary>The time at which its input ended, or else its watermark.</summary>
    public long Reached => Watermark - (HasEnded ? 1 : 0);

    public bool HasEnded => (_flags & EventRecordFlags.End) != 0;

    /// <summary>It has ended, but the others have gone on since all did, so it will too.</summary>
    public bool IsExpected { get; set; } = state.IsExpected;

    /// <summary>Windows close without it, and are marked.</summary>
    public bool IsLeftOut { get; set; } = (state.Flags & EventRecordFlags.Stopped) != 0;

    public bool IsAwaited => !IsLeftOut && (!HasEnded || IsExpected);

    /// <summary>The partition has lost records since its last batch, so a hole will not be filled.</summary>
    public bool FollowsLoss { get; set; }

    /// <summary>Up to when its absence has been marked.</summary>
    public long MarkedUntil { get; set; } = state.MarkedUntil;

    public ProbeIdentities Identities { get; } = state.Identities;

    public long HeardAt { get; private set; } = Stopwatch.GetTimestamp();

    public Queue<WaitingBatch> Waiting { get; } = [];

    public long WaitingBytes { get; private set; }

    /// <summary>The offset from which the partition must be read again to get its waiting records back.</summary>
    public long? OldestOffset =>
        Waiting.TryPeek(out WaitingBatch? oldest) ? oldest.Offset : _unordered.Count > 0 ? _unordered[0].Offset : null;

    public void Accept(EventRecord record, long offset)
    {
        HeardAt = Stopwatch.GetTimestamp();
        _unordered.Add((record, offset, HeardAt));

        // Nothing that is missing before a producer's first batch will come.
        Order(skipUntil: FollowsLoss || _unordered.Count > MostUnordered ? long.MaxValue
            : record.Has(EventRecordFlags.First) ? record.From : long.MinValue);
    }

    /// <summary>Gives up the holes, if one has been open for that long.</summary>
    public void SkipHoles(TimeSpan patience)
    {
        if (_unordered.Count > 0 && Stopwatch.GetElapsedTime(_unordered[0].CameAt) >= patience)
        {
            Order(skipUntil: long.MaxValue);
        }
    }

    /// <summary>No more will come: gives up the holes, and the parts of a batch that was never completed.</summary>
    public void Close()
    {
        Order(skipUntil: long.MaxValue);
        _unordered.Clear();
    }

    public void Dequeue() => WaitingBytes -= Waiting.Dequeue().Parts.Sum(SizeOf);

    public ProducerState Save() => new()
    {
        Watermark = Waiting.TryPeek(out WaitingBatch? oldest) ? oldest.NotBefore : Watermark,
        Flags = oldest is null ? _flags : EventRecordFlags.None,
        IsExpected = IsExpected,
        MarkedUntil = MarkedUntil,
        Identities = Identities,
    };

    private static int SizeOf(EventRecord part) => 200 + part.Events.Length;

    private static bool IsOfOneStart(EventRecord one, EventRecord other) =>
        one.Version == other.Version && one.Identity == other.Identity;

    /// <summary>Queues the batches that can be, and gives up the holes before a time.</summary>
    private void Order(long skipUntil)
    {
        while (NextBatch(skipUntil) is [.., var last] parts)
        {
            if (last.To <= Watermark)
            {
                counters.RepeatedBatches++;
            }
            else
            {
                ReportHoleBefore(last);
                Waiting.Enqueue(new WaitingBatch(_unordered[0].Offset, Math.Max(Watermark, last.From), parts));
                WaitingBytes += parts.Sum(SizeOf);
                (Watermark, _flags, IsLeftOut) = (last.To, last.Flags, last.Has(EventRecordFlags.Stopped));
                (IsExpected, FollowsLoss) = (false, false);
            }

            // Also the parts that a producer left unfinished when it started again.
            _unordered.RemoveAll(held => held.Record.From <= last.From);
        }
    }

    private EventRecord[]? NextBatch(long skipUntil) => _unordered.Select(held => held.Record)
        .Where(last => last.Has(EventRecordFlags.LastPart) && last.From <= Math.Max(Watermark, skipUntil))
        .OrderBy(last => last.From).Select(PartsOf).FirstOrDefault(parts => parts is not null);

    /// <summary>Null while one is missing. Of a part that came twice, the later belongs to the later start.</summary>
    private EventRecord[]? PartsOf(EventRecord last)
    {
        IEnumerable<EventRecord> parts =
            _unordered.Select(held => held.Record).Reverse().Where(part => part.From == last.From);
        int oldParts = parts.FirstOrDefault(part => part.Version1Rest is not null)?.Part ?? 0;
        EventRecord[] earlier =
        [
            .. parts.Where(part => part.Part < last.Part && !part.Has(EventRecordFlags.LastPart)
                    && (part.Part < oldParts ? part.Version == 1 : IsOfOneStart(part, last)))
                .DistinctBy(part => part.Part).OrderBy(part => part.Part),
        ];
        return earlier.Length == last.Part ? [.. earlier, last] : null;
    }

    private void ReportHoleBefore(EventRecord next)
    {
        bool isFirst = next.Has(EventRecordFlags.First);
        long start = Watermark != long.MinValue ? Watermark : isFirst ? next.From : next.Started ?? next.From - 1;
        if (start < next.From)
        {
            missing(Name, new(start, next.From, isFirst && !FollowsLoss ? GapReason.Restart : GapReason.LostEvents));
        }
    }
}
