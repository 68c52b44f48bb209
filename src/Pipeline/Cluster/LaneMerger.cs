using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Cluster;

/// <summary>Puts the waiting batches of a partition's producers into the one order of events, step by step.</summary>
internal sealed class LaneMerger(
    IReadOnlyList<Lane> lanes, long window, EventPacking packing, WorkerCounters counters, Action<string> warn)
{
    private readonly EventMerger _merger = new();
    private readonly EventBatch _own = new();
    private readonly Stack<EventBatch> _spare = [];

    /// <summary>All events before this time are handled.</summary>
    public long Done { get; set; } = long.MinValue;

    /// <summary>Records before this offset were seen by an earlier owner, so their early events are not late.</summary>
    public long ReadBefore { get; set; }

    /// <summary>How many events the last step had.</summary>
    public int Count { get; private set; }

    /// <summary>The time that the producers which are waited for have all passed; without any, the furthest.</summary>
    public long Limit
    {
        get
        {
            long slowest = long.MaxValue, furthest = long.MinValue;
            foreach (Lane lane in lanes)
            {
                slowest = lane.HasEnded || lane.IsLeftOut ? slowest : Math.Min(slowest, lane.Watermark);
                furthest = Math.Max(furthest, lane.Watermark - (lane.HasEnded ? 1 : 0));
            }

            return slowest == long.MaxValue ? furthest : slowest;
        }
    }

    /// <summary>
    /// The events up to the limit or the end of the next batch, whichever is first. <see cref="Done"/> moves there.
    /// </summary>
    public EventMerger Step(long limit)
    {
        long to = limit, start = long.MaxValue;
        foreach (Lane lane in lanes)
        {
            Release(lane);
            to = Math.Min(to, lane.Waiting.FirstOrDefault(batch => batch.Last.To > Done)?.Last.To ?? to);
            start = Math.Min(start, lane.Waiting.TryPeek(out WaitingBatch? oldest) ? oldest.Last.From : start);
        }

        _own.Clear();
        MarkAbsences(Done == long.MinValue ? Math.Min(start, to) : Done, to);
        Include(to);
        Done = to;
        return _merger;
    }

    /// <summary>The events that are left when all input ends at <see cref="Done"/>.</summary>
    public EventMerger Rest()
    {
        _own.Clear();
        Include(long.MaxValue);
        while (_merger.TryTake(out Event next))
        {
            Span<byte> content = _own.Add(next.Kind, Math.Min(next.Time, Done), next.Link, next.Content.Length);
            next.Content.CopyTo(content);
            if (next.Time > Done && next.Kind is EventKind.Handover or EventKind.Addition)
            {
                // Its probe foresaw a timeout that the end comes before. Both kinds begin with their attempt.
                ref Attempt attempt = ref MemoryMarshal.AsRef<Attempt>(content);
                (attempt.Outcome, attempt.FailureCause) = (Outcome.Unknown, default);
            }
        }

        _own.Seal();
        _merger.Include(_own);
        Done++;
        return _merger;
    }

    /// <summary>Lets go of the batches that are wholly handled.</summary>
    public void Release(Lane lane)
    {
        while (lane.Waiting.TryPeek(out WaitingBatch? batch) && batch.Last.To <= Done
            && SkipLate(lane, batch).Count == batch.Next)
        {
            _spare.Push(batch.Events!);
            lane.Dequeue();
        }
    }

    private static void AddGap(EventBatch events, long start, long end, GapReason reason, string probe)
    {
        byte[] name = Encoding.UTF8.GetBytes(probe);
        Span<byte> content = events.Add(EventKind.Gap, start, -1, Unsafe.SizeOf<GapEvent>() + name.Length);
        MemoryMarshal.Write(content, new GapEvent(end, reason));
        name.CopyTo(content[Unsafe.SizeOf<GapEvent>()..]);
    }

    /// <summary>A gap for each probe that is left out, as far as the end of the window that the step reaches.</summary>
    private void MarkAbsences(long from, long to)
    {
        foreach ((Lane lane, long start) in lanes.Where(lane => lane.IsLeftOut)
            .Select(lane => (lane, Math.Max(from, Math.Max(lane.Watermark, lane.MarkedUntil)))).Where(
                gap => gap.Item2 < to).OrderBy(gap => gap.Item2))
        {
            lane.MarkedUntil = AnalysisSettings.Floor(to - 1, window) + window;
            AddGap(_own, start, lane.MarkedUntil, GapReason.SilentProbe, lane.Name);
        }

        _merger.Include(_own);
    }

    private void Include(long to)
    {
        Count = 0;
        foreach (Lane lane in lanes)
        {
            foreach (WaitingBatch batch in lane.Waiting.TakeWhile(batch => batch.NotBefore < to))
            {
                EventBatch events = SkipLate(lane, batch);
                int first = batch.Next;
                while (batch.Next < events.Count && events.PlaceOf(batch.Next).Time < to)
                {
                    batch.Next++;
                }

                _merger.Include(events, first, batch.Next);
                Count += batch.Next - first;
            }
        }
    }

    private EventBatch SkipLate(Lane lane, WaitingBatch batch)
    {
        EventBatch events = batch.Events ??= Unpack(lane, batch);
        for (; batch.Next < events.Count && events.PlaceOf(batch.Next).Time < Done; batch.Next++)
        {
            counters.LateEvents += batch.Offset >= ReadBefore && events[batch.Next].Kind != EventKind.Gap ? 1 : 0;
        }

        return events;
    }

    private EventBatch Unpack(Lane lane, WaitingBatch batch)
    {
        EventBatch events = _spare.TryPop(out EventBatch? spare) ? spare : new EventBatch();
        events.Clear();
        if (batch.NotBefore != long.MinValue && batch.Last.From > batch.NotBefore)
        {
            GapReason reason = batch.Last.Has(EventRecordMarks.First) ? GapReason.Restart : GapReason.LostEvents;
            AddGap(events, batch.NotBefore, batch.Last.From, reason, lane.Name);
        }

        if (!packing.TryUnpack(batch.Parts, batch.NotBefore, events))
        {
            counters.DamagedRecords++;
            warn($"The batch of {lane.Name} at offset {batch.Offset} is damaged; its time is marked as a gap.");
            events.Clear();
            AddGap(events, batch.NotBefore == long.MinValue ? batch.Last.From : batch.NotBefore, batch.Last.To,
                GapReason.LostEvents, lane.Name);
        }

        return events;
    }
}
