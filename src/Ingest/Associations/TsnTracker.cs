using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Associations;

/// <summary>
/// Knows which TSNs of each direction were seen (RFC 9260 6.2), and tells of those that the peer got and the probe did
/// not. A direction in order has no gap, so it costs nothing here. The gaps of a direction are a list from the highest
/// down. When the lowest are forgotten, their TSNs count as unseen, so no limit can make new data look like a repeat.
/// </summary>
internal sealed class TsnTracker(Pool<TsnGap> gaps, FeedContext context, MessageBatcher batcher)
{
    /// <summary>The number for an association that gives no items.</summary>
    public const int NoNumber = -1;

    private const int MostGapsEach = 250, SweepsToForget = 5;

    /// <summary>Notes a TSN near the highest, and says whether it is new.</summary>
    public bool Add(ref Direction direction, uint tsn, bool gapMayPredate)
    {
        MakeRoom(ref direction);
        if (direction.Ahead(tsn) > 0)
        {
            RaiseTo(ref direction, tsn - 1, gapMayPredate ? TsnGapState.Unreported : TsnGapState.Open);
            direction.Highest = tsn;
            return true;
        }

        ref int link = ref direction.Gaps;
        while (link != 0 && Above(gaps[link].From, tsn))
        {
            link = ref gaps[link].Lower;
        }

        if (!direction.Spans(tsn))
        {
            if (tsn + 1 != direction.First)
            {
                var gap = new TsnGap { From = tsn + 1, To = direction.First - 1, State = TsnGapState.Unreported };
                Insert(ref direction, ref link, gap);
            }

            direction.First = tsn;
            return true;
        }

        if (link == 0 || Above(tsn, gaps[link].To))
        {
            return false;
        }

        link = ref Isolate(ref direction, ref link, tsn, tsn);
        int filled = link;
        if (gaps[filled].State == TsnGapState.Missed)
        {
            batcher.CorrectMissed(gaps[filled].Item, -1);
        }

        link = gaps[filled].Lower;
        gaps.Free(filled);
        direction.GapCount--;
        return true;
    }

    /// <summary>
    /// Applies a SACK (RFC 9260 3.3.4) that is near the highest TSN to the direction that it answers.
    /// </summary>
    public void Acknowledge(ref Direction direction, uint cumulative, ReadOnlySpan<byte> blocks, int number, int side)
    {
        MakeRoom(ref direction);
        uint top = cumulative + (blocks.IsEmpty ? 0 : Offset(blocks, blocks.Length - 2));
        RaiseTo(ref direction, top, TsnGapState.Open);

        // Both lists are walked once, from the top. A block out of order finds no gap.
        var missed = new MissedItem(number, side);
        ref int link = ref direction.Gaps;
        for (int at = blocks.Length - 4; at >= 0 && direction.GapCount < MostGapsEach; at -= 4)
        {
            (uint from, uint to) = (cumulative + Offset(blocks, at), cumulative + Offset(blocks, at + 2));
            link = ref Above(from, to) ? ref link : ref MarkMissed(ref direction, ref link, from, to, ref missed);
        }

        if (Above(cumulative, direction.Acked))
        {
            MarkMissed(ref direction, ref link, direction.Acked + 1, cumulative, ref missed);
            direction.Acked = cumulative;
        }
    }

    /// <summary>Forgets the lowest gaps that nothing has touched for some minutes.</summary>
    public void Sweep(ref Direction direction)
    {
        int keep = 0;
        for (int number = direction.Gaps, place = 1; number != 0; number = gaps[number].Lower, place++)
        {
            keep = ++gaps[number].Sweeps < SweepsToForget ? place : keep;
        }

        Forget(ref direction, keep);

        // The span must stay far below half of the TSNs' circle.
        if (direction.Gaps == 0 && direction.Highest + 1 - direction.First > 4 * Direction.FarTsns)
        {
            direction.First = direction.Highest - 2 * Direction.FarTsns;
            direction.Traits &= ~DirectionTraits.HasFingerprint;
        }
    }

    /// <summary>Keeps only the highest gaps.</summary>
    public void Forget(ref Direction direction, int keep = 0)
    {
        if (direction.GapCount <= keep)
        {
            return;
        }

        ref int link = ref direction.Gaps;
        for (int i = 0; i < keep; i++)
        {
            link = ref gaps[link].Lower;
        }

        direction.First = gaps[link].To + 1;
        direction.Traits &= ~DirectionTraits.HasFingerprint;
        direction.GapCount = (byte)keep;
        while (link != 0)
        {
            int gone = link;
            link = gaps[gone].Lower;
            gaps.Free(gone);
        }
    }

    private static bool Above(uint tsn, uint other) => (int)(tsn - other) > 0;

    private static uint Offset(ReadOnlySpan<byte> blocks, int at) => (uint)(blocks[at] << 8 | blocks[at + 1]);

    private void MakeRoom(ref Direction direction)
    {
        int keep = direction.GapCount == 0 || !context.Memory.HasRoom(gaps, givesWay: false) ? 0
            : direction.GapCount >= MostGapsEach ? MostGapsEach / 2
            : MostGapsEach;
        if (direction.GapCount > keep)
        {
            context.Counters[Tally.TsnGapsForgotten] += direction.GapCount - keep;
            Forget(ref direction, keep);
        }
    }

    /// <summary>Makes a gap of the TSNs above the highest, up to this one.</summary>
    private void RaiseTo(ref Direction direction, uint tsn, TsnGapState state)
    {
        if (direction.Ahead(tsn) > 0)
        {
            Insert(
                ref direction, ref direction.Gaps,
                new TsnGap { From = direction.Highest + 1, To = tsn, State = state });
            direction.Highest = tsn;
        }
    }

    private ref int MarkMissed(ref Direction direction, ref int link, uint from, uint to, scoped ref MissedItem missed)
    {
        while (link != 0 && !Above(from, gaps[link].To))
        {
            if (gaps[link].State == TsnGapState.Open && !Above(gaps[link].From, to))
            {
                link = ref Isolate(ref direction, ref link, from, to);
                ref TsnGap gap = ref gaps[link];
                gap.State = missed.Number == NoNumber ? TsnGapState.Unreported : TsnGapState.Missed;
                gap.Item = missed.Number == NoNumber ? 0 : ReportMissed(ref missed, (int)(gap.To - gap.From + 1));
            }

            link = ref gaps[link].Lower;
        }

        return ref link;
    }

    private uint ReportMissed(ref MissedItem missed, int chunks)
    {
        if (missed.Item is null)
        {
            missed.Item = batcher.NextSerial;
            batcher.Add(FeedItemKind.Missed, missed.Number, missed.Side);
        }

        batcher.CorrectMissed(missed.Item.Value, chunks);
        return missed.Item.Value;
    }

    /// <summary>Splits a gap so that one part lies within the bounds, and returns the link to that part.</summary>
    private ref int Isolate(ref Direction direction, ref int link, uint from, uint to)
    {
        ref TsnGap gap = ref gaps[link];
        gap.Sweeps = 0;
        if (Above(from, gap.From))
        {
            Insert(ref direction, ref gap.Lower, gap with { To = from - 1 });
            gap.From = from;
        }

        if (Above(gap.To, to))
        {
            Insert(ref direction, ref link, gap with { From = to + 1 });
            gap.To = to;
            return ref gaps[link].Lower;
        }

        return ref link;
    }

    private void Insert(ref Direction direction, ref int link, TsnGap gap)
    {
        gap.Lower = link;
        gaps[link = gaps.Add()] = gap;
        direction.GapCount++;
    }

    /// <summary>One SACK gives one Missed item, however many gaps it proves.</summary>
    private record struct MissedItem(int Number, int Side, uint? Item = null);
}
