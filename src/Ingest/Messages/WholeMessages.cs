using System.Buffers.Binary;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Messages;

/// <summary>Reads the records of Wireshark's "Export PDUs to File": a list of tags, and then a whole message.</summary>
internal sealed class WholeMessages(SctpReader sctp)
{
    public const int LinkType = 252;

    private const int EndOfTags = 0, ProtocolName = 12, IPv4Source = 20, IPv4Destination = 21, IPv6Source = 22,
        IPv6Destination = 23, SourcePort = 25, DestinationPort = 26;

    /// <summary>Reads a record whose turn has come, and returns its fate.</summary>
    public FrameFate Read(in Packet record)
    {
        ReadOnlySpan<byte> rest = record.Bytes;
        (UInt128 source, UInt128 destination, uint ports, bool isX2ap) = (0, 0, 0, false);
        for (int tag = -1; tag != EndOfTags;)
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
                    isX2ap = value.TrimEnd((byte)0).SequenceEqual("x2ap"u8);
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

        return isX2ap ? sctp.ReadWhole(record, source, destination, ports, rest.Length) : FrameFate.NotIp;
    }
}
