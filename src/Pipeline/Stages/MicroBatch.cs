using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <param name="Destinations">The shards or partitions that the links' events are shared out to.</param>
/// <param name="Enbs">The shards of the eNB stage, where this process has one.</param>
/// <param name="Neighbourhoods">The same for the neighbourhood.</param>
internal readonly record struct LaterShards(int Destinations, int Enbs = 0, int Neighbourhoods = 0);

/// <summary>
/// A stretch of the feed on its way through the stages, with a place for what each shard makes of it. Every shard of a
/// stage sees every micro-batch, so a shard needs no other signal that its inputs have reached the micro-batch's clock.
/// </summary>
internal sealed class MicroBatch(int shards, LaterShards later)
{
    private int _working;

    /// <summary>The feed's batch; null in a micro-batch that only moves the clock.</summary>
    public MessageBatch? Batch { get; set; }

    /// <summary>A batch may be shared out over several micro-batches, of which the last gives it back.</summary>
    public bool ReleasesBatch { get; set; }

    /// <summary>
    /// For each link shard, the indexes of its items; the complement for an item of another shard's link.
    /// </summary>
    public List<int>[] Items { get; } = Each(shards, () => new List<int>());

    /// <summary>What each link shard sends on.</summary>
    public EventWriter[] LinkEvents { get; } = Each(shards, () => new EventWriter(later.Destinations));

    /// <summary>What each eNB shard sends on.</summary>
    public EventWriter[] EnbEvents { get; } = Each(later.Enbs, () => new EventWriter(later.Neighbourhoods));

    /// <summary>The rows of each eNB shard, then those of the neighbourhood.</summary>
    public RowSet[] Rows { get; } = Each(later.Enbs + later.Neighbourhoods, () => new RowSet());

    /// <summary>No later item is earlier than this. In the last micro-batch it is the end of the capture.</summary>
    public long Clock { get; set; }

    public bool IsLast { get; set; }

    /// <summary>Just before the last micro-batch: how many of its open attempts each link shard ends.</summary>
    public int AttemptsToEnd { get; set; }

    /// <summary>In the last micro-batch: open attempts end as their timeouts would.</summary>
    public bool ForeseesTimeouts { get; set; }

    /// <summary>A gap that begins at the clock. Such a micro-batch has no items.</summary>
    public Gap? Gap { get; set; }

    public void Expect(int workers) => _working = workers;

    /// <summary>True for the last worker of a stage to be done with the micro-batch.</summary>
    public bool Finish() => Interlocked.Decrement(ref _working) == 0;

    public void Clear()
    {
        (Batch, ReleasesBatch, IsLast, Gap, AttemptsToEnd) = (null, false, false, null, 0);
        Array.ForEach(Items, items => items.Clear());
        Array.ForEach(LinkEvents, events => events.Clear());
        Array.ForEach(EnbEvents, events => events.Clear());
        Array.ForEach(Rows, rows => rows.Clear());
    }

    private static T[] Each<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];
}
