using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Sctp;

// The short way for what nearly every packet is: a plain one, next in order on an association in its steady state.
internal sealed partial class SctpReader
{
    /// <summary>The most packets in a run, whose associations are fetched into the cache together.</summary>
    public const int RunPackets = 64;

    /// <summary>Reads packets until one needs <see cref="Read"/>, and says how many it has read.</summary>
    /// <param name="packets">Packets in time order.</param>
    /// <param name="senders">Their senders, as <see cref="AssociationTable.FindAll"/> gave them.</param>
    public int ReadPlain(ReadOnlySpan<Packet> packets, ReadOnlySpan<Sender> senders)
    {
        (int count, int messages) = (0, 0);
        if (_verifyChecksums || packets.IsEmpty || packets[0].Time < _now)
        {
            return 0;
        }

        for (; count < packets.Length; count++)
        {
            ref readonly Packet packet = ref packets[count];
            Sender sender = senders[count];
            if (!packet.Outline.IsPlain || !sender.Exists || packet.Time >= _nextSweep)
            {
                break;
            }

            ref Association association = ref Table[sender];
            ref Direction own = ref association[sender.Side].Live, peer = ref association[sender.Side ^ 1].Live;
            if (!IsSteady(ref association, sender.Side, packet.Outline.Tag)
                || (packet.Outline.HasSack && !AcknowledgesAll(peer, packet.Outline.Acked))
                || (packet.Outline.MessageBytes > 0 && !IsNext(own, packet.Outline.Tsn)))
            {
                break;
            }

            if (packet.Outline.HasSack)
            {
                peer.Acked = packet.Outline.Acked;
            }

            if (packet.Outline.MessageBytes > 0)
            {
                NoteNext(ref own, packet.Outline.Tsn, MillisecondOf(packet.Time));
                _batcher.AddMessage(association.Number, sender.Side, packet);
                messages++;
            }
        }

        if (count > 0)
        {
            _now = packets[count - 1].Time;
            _counters.SctpDataChunks += messages;
            _counters[ChunkFate.X2ap] += messages;
            _counters[MessageFate.SingleChunk] += messages;
            _counters[FrameFate.X2ap] += messages;
            _counters[FrameFate.SctpControl] += count - messages;
        }

        return count;
    }

    /// <summary>Asks for the bytes of the packets that will need <see cref="Read"/>.</summary>
    public static void ExpectOthers(ReadOnlySpan<Packet> packets)
    {
        foreach (ref readonly Packet packet in packets)
        {
            if (!packet.Outline.IsPlain)
            {
                // The addresses, the first chunk's header, and in a bundle that of the chunk after the first message
                ref byte block = ref MemoryMarshal.GetArrayDataReference(packet.Block.Bytes);
                int second = packet.Offset + packet.Outline.MessageAt + packet.Outline.MessageBytes;
                Prefetch.Line(ref block, packet.Addresses);
                Prefetch.Line(ref block, packet.Offset + packet.Outline.MessageAt);
                Prefetch.Line(ref block, second);
                Prefetch.Line(ref block, second + 20);
            }
        }
    }

    private static uint MillisecondOf(long time) => (uint)((ulong)time / 1000);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AcknowledgesAll(in Direction acked, uint cumulative) =>
        cumulative == acked.Highest && acked.Gaps == 0 && acked.Has(DirectionTraits.SentData);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsNext(in Direction direction, uint tsn) => tsn == direction.Highest + 1
        && (direction.Traits & (DirectionTraits.SentData | DirectionTraits.Closed)) == DirectionTraits.SentData;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteNext(ref Direction direction, uint tsn, uint nowMs)
    {
        (direction.Highest, direction.LastDataMs) = (tsn, nowMs);
        _recent.Note(direction.Life, tsn, nowMs);
    }
}
