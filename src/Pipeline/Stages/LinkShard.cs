using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Traces;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Traces;

namespace X2Stream.Pipeline.Stages;

/// <summary>Hands a feed's items to a link correlator.</summary>
internal static class LinkShard
{
    private const int ItemsAhead = 4;

    public static void Work(LinkCorrelator links, int shard, MicroBatch work)
    {
        links.Events = work.LinkEvents[shard];
        if (work.Gap is { } gap)
        {
            links.AdvanceTo(gap.Start);
            links.OnGap(gap.End, gap.Reason, crashed: gap.WasDelivered, announce: shard == 0, gap.Probe);
        }

        if (work.Batch is { } batch)
        {
            ReadOnlySpan<FeedItem> items = batch.Items;
            ReadOnlySpan<int> own = CollectionsMarshal.AsSpan(work.Items[shard]);
            for (int i = 0; i < own.Length; i++)
            {
                if (i + (2 * ItemsAhead) < own.Length && (own[i + ItemsAhead] | own[i + (2 * ItemsAhead)]) >= 0)
                {
                    ref readonly FeedItem later = ref items[own[i + ItemsAhead]];
                    links.Expect(later.Association, batch.Payload(later));
                    Prefetch.Line(in items[own[i + (2 * ItemsAhead)]]);
                }

                int index = own[i];
                Hand(links, batch, items[index < 0 ? ~index : index], isOwn: index >= 0);
            }
        }

        if (work.AttemptsToEnd > 0)
        {
            links.EndAttempts(work.Clock, work.AttemptsToEnd);
        }

        Reach(links, work.Clock, work.IsLast, work.ForeseesTimeouts);
    }

    /// <summary>Moves on to the clock, and seals the events.</summary>
    public static void Reach(LinkCorrelator links, long clock, bool isLast, bool foresee = false)
    {
        if (isLast)
        {
            links.Finish(clock, foresee);
        }
        else
        {
            links.AdvanceTo(clock);
        }

        links.EndBatch();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Hand(LinkCorrelator links, MessageBatch batch, in FeedItem item, bool isOwn)
    {
        links.AdvanceTo(item.Time);
        switch (item.Kind)
        {
            case FeedItemKind.Message: links.OnMessage(item.Association, item.Side, batch.Payload(item)); break;
            case FeedItemKind.Seen: links.OnSeen(item.Association, batch.Payload(item)); break;
            case FeedItemKind.Path: links.OnPath(item.Association, batch.Payload(item)); break;
            case FeedItemKind.Started: links.OnStarted(item.Association, item.Side); break;
            case FeedItemKind.Aborted: links.OnEnded(item.Association, item.Side, aborted: true, isOwn); break;
            case FeedItemKind.ShutDown: links.OnEnded(item.Association, item.Side, aborted: false, isOwn); break;
            case FeedItemKind.Retransmitted: links.OnRetransmitted(item.Association, item.Count); break;
            case FeedItemKind.Missed: links.OnMissed(item.Association, item.Side, item.Count, isOwn); break;
            case FeedItemKind.TwoWay: links.OnTwoWay(item.Association, isOwn); break;
            case FeedItemKind.Forgotten: links.OnForgotten(item.Association, isOwn); break;
            case FeedItemKind.Traced: HandTraced(links, batch.Payload(item)); break;
        }
    }

    private static void HandTraced(LinkCorrelator links, ReadOnlySpan<byte> payload)
    {
        var origin = TraceOrigin.Read(payload);
        var place = new TracePlace(origin.Writer, origin.Session, new NodeId(origin.Enb), new CellId(origin.Cell));
        links.OnTrace(origin.Writer, origin.End);
        if (origin.Kind == TracedKind.X2ap)
        {
            links.OnTraced(place, payload[TraceOrigin.Bytes..]);
        }
        else if (origin.Kind != TracedKind.Other)
        {
            links.OnRrc(place, origin.Kind == TracedKind.MeasurementReport, payload[TraceOrigin.Bytes..]);
        }
    }
}
