using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Cluster;

/// <summary>Puts the waiting batches of a partition's producers into the one order of events, step by step.</summary>
/// <param name="producers">Their queues.</param>
/// <param name="state">Has the time that is done, and the gaps that are to come.</param>
/// <param name="context">The worker's.</param>
/// <param name="missing">Hears of each gap that is found, and adds it to the state.</param>
internal sealed class ProducerMerger(
    IReadOnlyList<ProducerQueue> producers, TaskState state, TaskContext context, Action<string, PendingGap> missing)
{
    private readonly EventMerger _merger = new();
    private readonly EventBatch _own = new(), _rest = new();
    private readonly Stack<EventBatch> _spare = [];

    /// <summary>How many events the last step had.</summary>
    public int Count { get; private set; }

    /// <summary>
    /// The events up to the limit or the end of the next batch, whichever is first. The state's time moves there.
    /// </summary>
    public EventMerger Step(long limit)
    {
        long to = limit, start = state.Gaps.Select(gap => gap.Start).DefaultIfEmpty(long.MaxValue).Min();
        foreach (ProducerQueue producer in producers)
        {
            Release(producer);
            to = Math.Min(to, producer.Waiting.FirstOrDefault(batch => batch.Last.To > state.Done)?.Last.To ?? to);
            start = Math.Min(start, producer.Waiting.TryPeek(out WaitingBatch? oldest) ? oldest.NotBefore : start);
        }

        Include(state.Done == long.MinValue ? Math.Min(start, to) : state.Done, to, to);
        state.Done = to;
        return _merger;
    }

    /// <summary>The events that are left when all input ends at the time that is done.</summary>
    public EventMerger Rest()
    {
        long end = state.Done;
        Include(end, end + 1, long.MaxValue);
        _rest.Clear();
        while (_merger.TryTake(out Event next))
        {
            Span<byte> content = Copy(next, Math.Min(next.Time, end), _rest);
            if (next.Time > end && next.Kind is EventKind.Handover or EventKind.Addition)
            {
                // Its probe foresaw a timeout that the end comes before. Both kinds begin with their attempt.
                ref Attempt attempt = ref MemoryMarshal.AsRef<Attempt>(content);
                (attempt.Outcome, attempt.FailureCause) = (Outcome.Unknown, default);
            }
        }

        _rest.Seal();
        _merger.Include(_rest);
        state.Done++;
        return _merger;
    }

    /// <summary>Lets go of the batches that are wholly handled.</summary>
    public void Release(ProducerQueue producer)
    {
        while (producer.Waiting.TryPeek(out WaitingBatch? batch) && batch.Last.To <= state.Done
            && SkipLate(producer, batch).Count == batch.Next)
        {
            _spare.Push(batch.Events!);
            producer.Dequeue();
        }
    }

    private static Span<byte> Copy(in Event copied, long time, EventBatch events)
    {
        Span<byte> content =
            events.Add(copied.Kind, time, copied.Link, copied.Content.Length, copied.Header.IsUnanswered);
        copied.Content.CopyTo(content);
        return content;
    }

    /// <summary>Gives the merger the gaps between two times, and the events before a third.</summary>
    private void Include(long from, long to, long eventsBefore)
    {
        Count = 0;
        foreach (ProducerQueue producer in producers)
        {
            foreach (WaitingBatch batch in producer.Waiting.TakeWhile(batch => batch.NotBefore < eventsBefore))
            {
                EventBatch events = SkipLate(producer, batch);
                int first = batch.Next;
                while (batch.Next < events.Count && events.HeaderOf(batch.Next).Time < eventsBefore)
                {
                    batch.Next++;
                }

                _merger.Include(events, first, batch.Next);
                Count += batch.Next - first;
            }

            long absentFrom = Math.Max(from, Math.Max(producer.Reached, producer.MarkedUntil));
            if (producer.IsLeftOut && absentFrom < to)
            {
                producer.MarkedUntil = context.Settings.WindowOf(to - 1) + context.Settings.Window;
                missing(producer.Name, new(absentFrom, producer.MarkedUntil, GapReason.SilentProbe));
            }
        }

        _own.Clear();
        foreach (PendingGap gap in state.Gaps.Where(gap => gap.Start < to).OrderBy(gap => gap.Start))
        {
            _own.Add(Math.Max(gap.Start, from), -1, new GapEvent(gap.End, gap.Reason) { IsLocal = true });
        }

        state.Gaps.RemoveAll(gap => gap.Start < to);
        _merger.Include(_own);
    }

    private EventBatch SkipLate(ProducerQueue producer, WaitingBatch batch)
    {
        EventBatch events = batch.Events ??= Decode(producer, batch);
        for (; batch.Next < events.Count && events.HeaderOf(batch.Next).Time < state.Done; batch.Next++)
        {
            if (events[batch.Next].Kind == EventKind.Gap)
            {
                // Its probe is back, but the gap that it tells of may last.
                GapEvent gap = events[batch.Next].Body<GapEvent>();
                if (gap.End > Math.Max(state.Done, producer.MarkedUntil) && batch.Offset >= state.SeenBefore)
                {
                    missing(producer.Name, new(Math.Max(state.Done, producer.MarkedUntil), gap.End, gap.Reason));
                }
            }
            else if (batch.Offset >= state.SeenBefore)
            {
                context.Counters.LateEvents++;
            }
        }

        return events;
    }

    /// <summary>The events of a batch that are no repeats.</summary>
    private EventBatch Decode(ProducerQueue producer, WaitingBatch batch)
    {
        EventBatch events = _spare.TryPop(out EventBatch? spare) ? spare : new EventBatch();
        events.Clear();
        if (!context.Codec.TryDecode(batch.Parts, events, out int unknown))
        {
            context.Counters.DamagedRecords++;
            context.Warn($"The batch of {producer.Name} at offset {batch.Offset} is damaged; its time is a gap.");
            missing(producer.Name, new(batch.NotBefore, batch.Last.To, GapReason.LostEvents));
            events.Clear();
        }

        if (unknown > 0)
        {
            context.Counters.UnknownEvents += unknown;
            context.Warn($"'{producer.Name}' sends kinds of events that this release lacks. Upgrade the workers.");
        }

        if (events.Count == 0 || events.HeaderOf(0).Time >= batch.NotBefore)
        {
            return events;
        }

        var kept = new EventBatch();
        for (int i = 0; i < events.Count; i++)
        {
            // After a crash a probe's gap begins at its checkpoint, which is before what it had sent.
            Event next = events[i];
            if (next.Time >= batch.NotBefore
                || (next.Kind == EventKind.Gap && next.Body<GapEvent>().End > batch.NotBefore))
            {
                Copy(next, Math.Max(next.Time, batch.NotBefore), kept);
            }
        }

        return kept;
    }
}
