using X2Stream.Compare.Running;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using static System.Buffers.Binary.BinaryPrimitives;

namespace X2Stream.Compare.Captures;

/// <summary>
/// Makes a longer capture of the same network by repeating one. Each copy follows the last in time and has verification
/// tags of its own, so its DATA is new and no retransmission. The SCTP checksums of the later copies are stale.
/// </summary>
internal static class RepeatedCapture
{
    private const int Ethernet = 1, Sctp = 132, CommonHeaderBytes = 12;
    private const ushort Ipv4 = 0x0800, Ipv6 = 0x86DD, Vlan = 0x8100, ServiceVlan = 0x88A8;
    private const byte Init = 1, InitAck = 2;

    public static void Write(string capture, int copies, string path)
    {
        using FileStream input = File.OpenRead(capture);
        using var output = new BinaryWriter(new FileStream(path, FileMode.Create, FileAccess.Write, 0, 1 << 20));
        output.Write(PcapFormat.FileHeader(Ethernet));
        var pool = new BlockPool();
        long firstUs = long.MaxValue, lastUs = 0;
        for (uint copy = 0; copy < copies; copy++)
        {
            long shiftUs = copy == 0 ? 0 : copy * (lastUs - firstUs + 1);
            input.Position = 0;
            CaptureFrames.Walk(input, pool, frame =>
            {
                if (frame.LinkType != Ethernet || frame.Time == Frame.NoTime)
                {
                    throw new UnavailableException("only Ethernet frames with times can be repeated");
                }

                (firstUs, lastUs) = (Math.Min(firstUs, frame.Time), Math.Max(lastUs, frame.Time));
                Span<byte> bytes = frame.Block.Bytes.AsSpan(frame.Offset, frame.Length);
                Retag(SctpPacketOf(bytes), copy);
                (long seconds, long microseconds) = Math.DivRem(frame.Time + shiftUs, 1_000_000);
                output.Write((uint)seconds);
                output.Write((uint)microseconds);
                output.Write(frame.Length);
                output.Write(frame.WireLength);
                output.Write(bytes);
            });
        }
    }

    /// <summary>Empty unless the frame has the start of an SCTP packet, outside any tunnel.</summary>
    private static Span<byte> SctpPacketOf(Span<byte> frame)
    {
        const int AddressBytes = 12, SmallestIpBytes = 20, Ipv6Bytes = 40;
        for (int at = AddressBytes; at + 2 + SmallestIpBytes <= frame.Length; at += 4)
        {
            Span<byte> ip = frame[(at + 2)..];
            switch (ReadUInt16BigEndian(frame[at..]))
            {
                case Vlan or ServiceVlan:
                    continue;
                case Ipv4 when ip[9] == Sctp && (ReadUInt16BigEndian(ip[6..]) & 0x1FFF) == 0:
                    return ip[Math.Min((ip[0] & 15) * 4, ip.Length)..];
                case Ipv6 when ip[6] == Sctp && ip.Length >= Ipv6Bytes:
                    return ip[Ipv6Bytes..];
                default:
                    return [];
            }
        }

        return [];
    }

    private static void Retag(Span<byte> packet, uint copy)
    {
        if (packet.Length >= CommonHeaderBytes)
        {
            ChangeTag(packet[4..], copy);
        }

        // RFC 9260 3.3.2 and 3.3.3: these chunks come first, and begin with the tag that the peer is to use.
        if (packet.Length >= CommonHeaderBytes + 8 && packet[CommonHeaderBytes] is Init or InitAck)
        {
            ChangeTag(packet[(CommonHeaderBytes + 4)..], copy);
        }
    }

    /// <summary>Multiplying by an odd number keeps tags distinct, and leaves 0 to the packet of an INIT.</summary>
    private static void ChangeTag(Span<byte> tag, uint copy) =>
        WriteUInt32BigEndian(tag, unchecked(ReadUInt32BigEndian(tag) * (1 + (2 * copy * 0x9E37_79B1))));
}
