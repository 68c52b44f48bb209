using System.Numerics;
using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Layers;

// The tunnels that mirrors, packet brokers and transport networks put around a frame.
internal ref partial struct Dissector
{
    private const ushort GtpU = 2152, IpsecNat = 4500, GreInUdp = 4754, Vxlan = 4789, VxlanGpe = 4790, Geneve = 6081,
        MplsInUdp = 6635, LinuxVxlan = 8472, SctpInUdp = 9899, Tzsp = 37008;

    private static bool IsTunnel(ushort port) => port is GtpU or IpsecNat or GreInUdp or Vxlan or VxlanGpe or Geneve
        or MplsInUdp or LinuxVxlan or SctpInUdp or Tzsp;

    private Layer UdpTunnel()
    {
        if (Left < 8)
        {
            return RanOut();
        }

        ushort port = IsTunnel(Word(2)) ? Word(2) : Word(0), length = Word(4);
        if (!IsTunnel(port))
        {
            return Stop(FrameFate.OtherIp);
        }

        if (length >= 8 && length <= Left)
        {
            Limit(length);
        }

        At += 8;
        if (Left < 8)
        {
            return IsShort ? RanOut() : Stop(FrameFate.OtherIp);
        }

        return port switch
        {
            SctpInUdp => Stop(FrameFate.Pending), // RFC 6951
            Vxlan or LinuxVxlan => Skip(8, Layer.Ethernet), // RFC 7348 5
            VxlanGpe => GenericVxlan(),
            Geneve => GeneveHeader(),
            GtpU => Gtp(),
            MplsInUdp => Layer.Mpls, // RFC 7510
            GreInUdp => Layer.Gre, // RFC 8086
            Tzsp => TzspHeader(),
            _ => (Word(0) | Word(2)) == 0 ? Stop(FrameFate.OtherIp) : EspPayload(), // RFC 3948 2.2: IKE or ESP
        };
    }

    // draft-ietf-nvo3-vxlan-gpe: the P bit says that the header names its payload.
    private Layer GenericVxlan() => ((Byte(0) & 4) == 0 ? 3 : Byte(3)) switch
    {
        1 or 2 => Skip(8, Layer.Ip),
        3 => Skip(8, Layer.Ethernet),
        5 => Skip(8, Layer.Mpls),
        _ => Stop(FrameFate.OtherIp),
    };

    // RFC 8926 3.4
    private Layer GeneveHeader() =>
        Byte(0) >> 6 == 0 ? Typed(typeAt: 2, headerBytes: 8 + (Byte(0) & 0x3F) * 4) : Stop(FrameFate.OtherIp);

    // TS 29.281 5.1 and 5.2. Only a G-PDU of version 1 carries a packet.
    private Layer Gtp()
    {
        byte flags = Byte(0);
        if (flags >> 4 != 3 || Byte(1) != 255)
        {
            return Stop(FrameFate.OtherIp);
        }

        int length = (flags & 7) == 0 ? 8 : 12;
        while ((flags & 4) != 0 && length < Left && Byte(length - 1) != 0)
        {
            if (Byte(length) == 0)
            {
                return Stop(FrameFate.Malformed);
            }

            length += Byte(length) * 4;
        }

        return Skip(length, Layer.Ip);
    }

    // The TaZmen Sniffer Protocol of MikroTik's mirrors: tags up to an end tag, then the frame.
    private Layer TzspHeader()
    {
        const int Padding = 0, EndTag = 1, EthernetFrame = 1;
        if (Byte(0) != 1 || Word(2) != EthernetFrame)
        {
            return Stop(FrameFate.OtherIp);
        }

        int length = 4;
        while (length + 1 < Left && Byte(length) != EndTag)
        {
            length += Byte(length) == Padding ? 1 : 2 + Byte(length + 1);
        }

        return Skip(length + 1, Layer.Ethernet);
    }

    // RFC 2784 and RFC 2890; ERSPAN is in draft-foschiano-erspan.
    private Layer Gre()
    {
        const int Checksum = 0x8000, SourceRoute = 0x4000, Key = 0x2000, Sequence = 0x1000, Version = 7;
        if (Left < 4)
        {
            return RanOut();
        }

        (ushort flags, ushort type) = (Word(0), Word(2));
        if ((flags & (SourceRoute | Version)) != 0)
        {
            return Stop(FrameFate.OtherIp);
        }

        int length = 4 + 4 * BitOperations.PopCount((uint)flags & (Checksum | Key | Sequence));
        if (length > Left)
        {
            return RanOut();
        }

        At += length;
        return type switch
        {
            0x88BE => Skip((flags & Sequence) == 0 ? 0 : 8, Layer.Ethernet), // type I has no header and no sequence
            0x22EB => Erspan3(),
            _ => OfType(type),
        };
    }

    private Layer Erspan3()
    {
        if (Left < 12)
        {
            return RanOut();
        }

        int length = (Byte(11) & 1) == 0 ? 12 : 20;
        return (Byte(10) >> 2 & 31) switch
        {
            0 => Skip(length, Layer.Ethernet),
            2 => Skip(length, Layer.Ip),
            _ => Stop(FrameFate.OtherIp),
        };
    }
}
