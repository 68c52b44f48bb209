using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Takes a feed's batches through the link correlators to the stages that a subclass adds. One thread calls it, and
/// what a stage throws comes out of the next call.
/// </summary>
internal abstract class Engine : IDisposable
{
    private readonly LinkCorrelator[] _links;
    private readonly LinkRouter _router;
    private readonly WindowCuts _cuts;
    private readonly EngineState _state;
    private readonly Queue<Gap> _gaps = [];
    private long _clock;

    /// <param name="settings">The settings, which a restored state must have been saved with.</param>
    /// <param name="shards">The threads of the link stage, which a restored state must have been saved with.</param>
    /// <param name="later">The shards of the stages behind it.</param>
    /// <param name="state">What to go on from; null for a first start.</param>
    protected Engine(AnalysisSettings settings, int shards, LaterShards later, EngineState? state)
    {
        Settings = settings;
        _state = state ?? new EngineState();
        _clock = _state.Clock;
        _router = new LinkRouter(settings, shards, _state.Router);
        _cuts = new WindowCuts(settings);
        _links = [.. Enumerable.Range(0, shards).Select(
            shard => new LinkCorrelator(settings, new EventWriter(0), state?.Links[shard] ?? new()))];
        Stages = new StageRunner(() => new MicroBatch(shards, later));
        Stages.Add("links", shards, (shard, work) => LinkShard.Work(_links[shard], shard, work));
    }

    /// <summary>The clock of the last micro-batch sent; null before the first.</summary>
    public long? Clock => _clock == long.MinValue ? null : _clock;

    /// <summary>For any thread.</summary>
    public IEnumerable<KeyValuePair<string, int>> QueueDepths => Stages.QueueDepths;

    protected AnalysisSettings Settings { get; }

    protected StageRunner Stages { get; }

    /// <summary>At the end of the feed, open attempts end as their timeouts would, rather than as unknown.</summary>
    protected virtual bool ForeseesTimeouts => false;

    /// <summary>The sum of all stages' counters. For any thread.</summary>
    public virtual Counters Count()
    {
        var sum = new Counters();
        Array.ForEach(_links, shard => sum.Add(shard.Counters));
        return sum;
    }

    /// <summary>Tells of a gap that begins before the next batch's clock. Gaps must come in order.</summary>
    public void Expect(Gap gap) => _gaps.Enqueue(gap);

    /// <summary>Takes over the batch, and waits while the stages are behind.</summary>
    public void Push(MessageBatch batch)
    {
        ReadOnlySpan<FeedItem> items = batch.Items;
        // Once the last of its micro-batches is sent, the batch may be given back at any moment.
        (long clock, bool isLast) = (Math.Max(_clock, batch.Clock), batch.IsLast);
        for (int first = 0, end; first < items.Length; first = end)
        {
            SendGapsBefore(items[first].Time);
            CloseWindowsUpTo(items[first].Time);
            end = EndOfWindow(UpToGap(items[..MicroBatchSize.EndFrom(items, first)]), first);
            MicroBatch work = Stages.Take();
            (work.Batch, work.ReleasesBatch) = (batch, end == items.Length);
            _router.Route(work, batch, first, end);
            bool reachesClock = end == items.Length && clock < _cuts.WindowEnd && _gaps.Count == 0;
            Send(work, reachesClock ? clock : items[end - 1].Time);
        }

        if (items.IsEmpty)
        {
            batch.Release();
        }

        SendGapsBefore(clock);
        if (isLast || items.IsEmpty || clock > _clock)
        {
            CloseWindowsUpTo(clock);
            if (isLast && !ForeseesTimeouts)
            {
                EndAttempts(clock);
            }

            MicroBatch work = Stages.Take(closesBusyWindow: isLast);
            (work.IsLast, work.ForeseesTimeouts) = (isLast, ForeseesTimeouts);
            Send(work, clock);
        }
    }

    /// <summary>
    /// Waits until all that was pushed has been handed to the sink, which the caller may then use itself.
    /// </summary>
    public void Drain() => Stages.Drain();

    /// <summary>The state after <see cref="Drain"/>. It is valid until the next push.</summary>
    public virtual EngineState Save() =>
        _state with { Clock = _clock, Links = Array.ConvertAll(_links, shard => shard.State) };

    public virtual void Dispose()
    {
        Stages.Dispose();
        Array.ForEach(_links, shard => shard.Dispose());
    }

    private void Send(MicroBatch work, long clock)
    {
        work.Clock = _clock = clock;
        Stages.Send(work);
    }

    /// <summary>A flood leaves more open attempts than one micro-batch should end, so the end takes several.</summary>
    private void EndAttempts(long end)
    {
        const int MostAtTheEnd = 20_000, AtOnce = 10_000;
        for (Drain(); _links.Any(shard => shard.Attempts.Count > MostAtTheEnd); Drain())
        {
            MicroBatch work = Stages.Take(closesBusyWindow: true);
            work.AttemptsToEnd = AtOnce;
            Send(work, end);
        }
    }

    private void SendGapsBefore(long time)
    {
        while (_gaps.TryPeek(out Gap? gap) && gap.Start < time)
        {
            CloseWindowsUpTo(gap.Start);
            MicroBatch work = Stages.Take();
            work.Gap = _gaps.Dequeue();
            Send(work, gap.Start);
        }
    }

    private ReadOnlySpan<FeedItem> UpToGap(ReadOnlySpan<FeedItem> items)
    {
        while (_gaps.TryPeek(out Gap? gap) && items[^1].Time > gap.Start)
        {
            items = items[..^1];
        }

        return items;
    }

    private void CloseWindowsUpTo(long time)
    {
        while (_cuts.Next(time) is { } windowEnd)
        {
            Send(Stages.Take(closesBusyWindow: true), windowEnd);
        }
    }

    /// <summary>
    /// The end of the items that can share a micro-batch: all, unless a window that needs its own micro-batch ends.
    /// </summary>
    private int EndOfWindow(ReadOnlySpan<FeedItem> items, int first)
    {
        int end = first;
        do
        {
            long bytes = 0;
            for (; end < items.Length && items[end].Time < _cuts.WindowEnd; end++)
            {
                bytes += items[end].Length;
            }

            _cuts.Count(bytes);
        }
        while (end < items.Length && _cuts.TrySkipTo(items[end].Time));
        return end;
    }
}
