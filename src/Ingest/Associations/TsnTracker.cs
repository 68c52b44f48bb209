using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Associations;

/// <summary>
/// Knows which TSNs of each direction were seen (RFC 9260 6.2), and tells of those that the peer got and the probe did
/// not. A direction in order has no gap, so it costs nothing here. The gaps of a direction are a list from the highest
/// down. When the lowest are forgotten, their TSNs count as unseen, so no limit can make new data look like a repeat.
/// </summary>
internal sealed class TsnTracker(FeedCounters counters, MessageBatcher batcher)
{
    public const int MostGapsEach = 250, MostGaps = 500_000;

    /// <summary>The number for an association that gives no items.</summary>
    public const int Untold = -1;

    private const int SweepsToForget = 5;

    private readonly Slab<Gap> _gaps = new();

    private enum GapState : byte
    {
        /// <summary>The network may have lost it, and then it will come again.</summary>
        Open,

        /// <summary>The peer has it, so the probe missed it.</summary>
        Missed,

        /// <summary>It may have passed before the capture began, or nobody was told of it.</summary>
        Excused,
    }

    /// <summary>Notes a TSN near the highest, and says whether it is new.</summary>
    public bool Add(ref Direction direction, uint tsn, bool excuseGap)
    {
        MakeRoom(ref direction);
        if (direction.Ahead(tsn) > 0)
        {
            RaiseTo(ref direction, tsn - 1, excuseGap ? GapState.Excused : GapState.Open);
            direction.Highest = tsn;
            return true;
        }

        ref int link = ref direction.Gaps;
        while (link != 0 && Above(_gaps[link].From, tsn))
        {
            link = ref _gaps[link].Lower;
        }

        if (!direction.Spans(tsn))
        {
            if (tsn + 1 != direction.First)
            {
                Insert(ref direction, ref link, new Gap(tsn + 1, direction.First - 1, GapState.Excused));
            }

            direction.First = tsn;
            return true;
        }

        if (link == 0 || Above(tsn, _gaps[link].To))
        {
            return false;
        }

        link = ref Isolate(ref direction, ref link, tsn, tsn);
        int filled = link;
        if (_gaps[filled].State == GapState.Missed)
        {
            batcher.RetractMissed(_gaps[filled].Item);
        }

        link = _gaps[filled].Lower;
        _gaps.Remove(filled);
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
        RaiseTo(ref direction, top, GapState.Open);

        // Both lists are walked once, from the top. A block out of order finds no gap.
        var proof = new Proof(number, side);
        ref int link = ref direction.Gaps;
        for (int at = blocks.Length - 4; at >= 0 && direction.GapCount < MostGapsEach; at -= 4)
        {
            (uint from, uint to) = (cumulative + Offset(blocks, at), cumulative + Offset(blocks, at + 2));
            link = ref Above(from, to) ? ref link : ref Prove(ref direction, ref link, from, to, ref proof);
        }

        if (Above(cumulative, direction.Acked))
        {
            Prove(ref direction, ref link, direction.Acked + 1, cumulative, ref proof);
            direction.Acked = cumulative;
        }
    }

    /// <summary>Forgets the lowest gaps that nothing has touched for some minutes.</summary>
    public void Sweep(ref Direction direction)
    {
        int keep = 0;
        for (int number = direction.Gaps, place = 1; number != 0; number = _gaps[number].Lower, place++)
        {
            keep = ++_gaps[number].Sweeps < SweepsToForget ? place : keep;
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
            link = ref _gaps[link].Lower;
        }

        direction.First = _gaps[link].To + 1;
        direction.Traits &= ~DirectionTraits.HasFingerprint;
        direction.GapCount = (byte)keep;
        while (link != 0)
        {
            int gone = link;
            link = _gaps[gone].Lower;
            _gaps.Remove(gone);
        }
    }

    public void Save(BinaryWriter writer) => _gaps.Save(writer);

    public void Restore(BinaryReader reader) => _gaps.Restore(reader);

    private static bool Above(uint tsn, uint other) => (int)(tsn - other) > 0;

    private static uint Offset(ReadOnlySpan<byte> blocks, int at) => (uint)(blocks[at] << 8 | blocks[at + 1]);

    private void MakeRoom(ref Direction direction)
    {
        int keep = _gaps.Count >= MostGaps ? 0 : direction.GapCount >= MostGapsEach ? MostGapsEach / 2 : MostGapsEach;
        if (direction.GapCount > keep)
        {
            counters[Tally.TsnGapsForgotten] += direction.GapCount - keep;
            Forget(ref direction, keep);
        }
    }

    /// <summary>Makes a gap of the TSNs above the highest, up to this one.</summary>
    private void RaiseTo(ref Direction direction, uint tsn, GapState state)
    {
        if (direction.Ahead(tsn) > 0)
        {
            Insert(ref direction, ref direction.Gaps, new Gap(direction.Highest + 1, tsn, state));
            direction.Highest = tsn;
        }
    }

    private ref int Prove(ref Direction direction, ref int link, uint from, uint to, scoped ref Proof proof)
    {
        while (link != 0 && !Above(from, _gaps[link].To))
        {
            if (_gaps[link].State == GapState.Open && !Above(_gaps[link].From, to))
            {
                link = ref Isolate(ref direction, ref link, from, to);
                ref Gap gap = ref _gaps[link];
                gap.State = proof.Number == Untold ? GapState.Excused : GapState.Missed;
                gap.Item = proof.Tell(batcher, (int)(gap.To - gap.From + 1));
            }

            link = ref _gaps[link].Lower;
        }

        return ref link;
    }

    /// <summary>Splits a gap so that one part lies within the bounds, and returns the link to that part.</summary>
    private ref int Isolate(ref Direction direction, ref int link, uint from, uint to)
    {
        ref Gap gap = ref _gaps[link];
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
            return ref _gaps[link].Lower;
        }

        return ref link;
    }

    private void Insert(ref Direction direction, ref int link, Gap gap)
    {
        gap.Lower = link;
        link = _gaps.Add(gap);
        direction.GapCount++;
    }

    private struct Gap(uint from, uint to, GapState state)
    {
        public uint From = from, To = to;
        public int Lower;

        /// <summary>The serial number of the item that told of it as missed.</summary>
        public uint Item;

        public GapState State = state;
        public byte Sweeps;
    }

    /// <summary>One SACK gives one Missed item, however many gaps it proves.</summary>
    private ref struct Proof(int number, int side)
    {
        private ref FeedItem _item;
        private uint _serial;
        private bool _told;

        public readonly int Number => number;

        public uint Tell(MessageBatcher batcher, int chunks)
        {
            if (number == Untold)
            {
                return 0;
            }

            if (!_told)
            {
                _item = ref batcher.Add(FeedItemKind.Missed, number, side);
                (_serial, _told) = (batcher.KeepLastOpen(), true);
            }

            _item.Count += chunks;
            return _serial;
        }
    }
}
