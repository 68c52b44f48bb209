using System.Buffers.Binary;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Sctp;
using X2Stream.Ingest.Traces;

namespace X2Stream.Ingest.Messages;

/// <summary>
/// Reads the records that hold a message without SCTP: those of Wireshark's "Export PDUs to File", which are a list of
/// tags and then the message, and bare X2AP. One with addresses belongs to an association, and any other to none.
/// </summary>
internal sealed class WholeMessages(SctpReader sctp, MessageBatcher batcher, FeedCounters counters)
{
    public const int LinkType = 252;

    /// <summary>No link type is registered for bare X2AP, so the first of those for users stands for it.</summary>
    public const int BareLinkType = 1 << 16 | 147;

    public const int EndOfTags = 0, ProtocolName = 12;

    /// <summary>Our own tag, far from Wireshark's, for a <see cref="TraceOrigin"/>.</summary>
    public const int Origin = 0x7832;

    private const int IPv4Source = 20, IPv4Destination = 21, IPv6Source = 22, IPv6Destination = 23, SourcePort = 25,
        DestinationPort = 26;

    public static bool Reads(int linkType) => linkType is LinkType or BareLinkType;

    /// <summary>Reads a record whose turn has come, and returns its fate.</summary>
    /// <param name="record">The record, with the low byte of its link type as its protocol.</param>
    public FrameFate Read(in Packet record)
    {
        ReadOnlySpan<byte> rest = record.Bytes, origin = [];
        (UInt128 source, UInt128 destination, uint ports, bool isX2ap) = (0, 0, 0, record.Layout.Protocol != LinkType);
        for (int tag = isX2ap ? EndOfTags : -1; tag != EndOfTags;)
        {
            if (rest.Length < 4 || BinaryPrimitives.ReadUInt16BigEndian(rest[2..]) > rest.Length - 4)
            {
                return FrameFate.Malformed;
            }

            tag = BinaryPrimitives.ReadUInt16BigEndian(rest);
            ReadOnlySpan<byte> value = rest.Slice(4, BinaryPrimitives.ReadUInt16BigEndian(rest[2..]));
            rest = rest[(4 + value.Length)..];
            switch (tag, value.Length)
            {
                case (ProtocolName, _):
                    isX2ap = System.Text.Ascii.EqualsIgnoreCase(value.TrimEnd((byte)0), "x2ap"u8);
                    break;
                case (Origin, _):
                    origin = value;
                    break;
                case (IPv4Source, 4) or (IPv6Source, 16):
                    source = Packet.ToAddress(value);
                    break;
                case (IPv4Destination, 4) or (IPv6Destination, 16):
                    destination = Packet.ToAddress(value);
                    break;
                case (SourcePort or DestinationPort, 4):
                    ports |= (uint)BinaryPrimitives.ReadUInt16BigEndian(value[2..]) << (tag == SourcePort ? 16 : 0);
                    break;
            }
        }

        return TraceOrigin.Begins(origin) ? AddTraced(record, TraceOrigin.Read(origin), rest)
            : !isX2ap ? FrameFate.OtherMessage
            : source != destination || ports >> 16 != (ushort)ports
                ? sctp.ReadWhole(record, source, destination, ports, rest.Length)
            : AddTraced(record, new TraceOrigin(TracedKind.X2ap), rest);
    }

    private FrameFate AddTraced(in Packet record, in TraceOrigin origin, ReadOnlySpan<byte> message)
    {
        (batcher.Time, batcher.Frame) = (record.Time, record.Id);
        int length = TraceOrigin.Bytes + message.Length;
        Span<byte> payload = batcher.AddWithRoom(FeedItemKind.Traced, association: 0, side: 0, length);
        origin.Write(payload);
        message.CopyTo(payload[TraceOrigin.Bytes..]);
        counters[MessageFate.SingleChunk] += origin.Kind == TracedKind.X2ap ? 1 : 0;
        return origin.Kind == TracedKind.X2ap ? FrameFate.X2ap
            : origin.Kind == TracedKind.Other ? FrameFate.OtherMessage
            : FrameFate.TracedRrc;
    }
}
