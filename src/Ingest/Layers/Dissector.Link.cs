using System.Buffers.Binary;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Layers;

// The layers below IP. Link types are those of tcpdump.org/linktypes.html.
internal ref partial struct Dissector
{
    private const ushort IPv4Type = 0x0800, IPv6Type = 0x86DD, MplsType = 0x8847, BridgedType = 0x6558;

    private static bool IsVlan(int type) => type is 0x8100 or 0x88A8 or 0x9100 or 0x9200 or 0x9300;

    private Layer Link(int linkType) => linkType switch
    {
        1 => Layer.Ethernet,
        113 => Typed(typeAt: 14, headerBytes: 16), // Linux cooked
        276 => Typed(typeAt: 0, headerBytes: 20), // Linux cooked, version 2
        12 or 14 or 101 or 228 or 229 => Layer.Ip, // raw, in its several numberings
        0 or 108 => Skip(4, Layer.Ip), // loopback, whose family's number and byte order depend on the system
        9 or 50 => Layer.Ppp,
        51 => Skip(6, Layer.Ppp), // PPPoE
        104 => Typed(typeAt: 2, headerBytes: 4), // Cisco HDLC
        178 => Juniper(),
        219 => Layer.Mpls,
        239 => NetfilterLog(),
        248 => Stop(FrameFate.Pending), // bare SCTP
        Frame.Damaged => Stop(FrameFate.Malformed),
        _ => Stop(FrameFate.UnsupportedLinkType),
    };

    /// <summary>A header of fixed length that holds an EtherType.</summary>
    private Layer Typed(int typeAt, int headerBytes)
    {
        if (Left < headerBytes)
        {
            return RanOut();
        }

        ushort type = Word(typeAt);
        At += headerBytes;
        return type == IPv4Type ? Layer.IPv4 : OfType(type);
    }

    private Layer OfType(ushort type) => type switch
    {
        IPv4Type => Layer.IPv4,
        IPv6Type => Layer.IPv6,
        MplsType or 0x8848 => Layer.Mpls,
        BridgedType => Layer.Ethernet,
        0x8864 => Skip(6, Layer.Ppp), // a PPPoE session
        0x88E7 => Skip(4, Layer.Ethernet), // IEEE 802.1ah
        0x8926 => Skip(2, Layer.Vlan), // VN-Tag
        0x893F => Skip(4, Layer.Vlan), // IEEE 802.1BR
        0x8903 => Skip(2, Layer.Ethernet), // Cisco FabricPath
        0x8905 => Skip(4, Layer.Vlan), // Cisco TTag
        0x8909 => CiscoMetaData(),
        0xD28B => AristaTimestamp(),
        0x88E5 => Stop(FrameFate.Encrypted), // MACsec
        <= 1500 when Left >= 8 && Word(0) == 0xAAAA && Word(2) == 0x0300 && Word(4) == 0 =>
            Skip(4, Layer.Vlan), // RFC 1042: SNAP ends in an EtherType, as a tag does
        _ => IsVlan(type) ? Layer.Vlan : Stop(FrameFate.NotIp),
    };

    // RFC 3032. Nothing names the payload of the last label, so its look decides.
    private Layer Mpls()
    {
        if (Left < 5)
        {
            return RanOut();
        }

        bool last = (Byte(2) & 1) != 0;
        At += 4;
        if (!last)
        {
            return Layer.Mpls;
        }

        // A pseudowire without a control word (RFC 4448) begins with a MAC address, which can look like anything.
        if (ClaimedIpBytes(0) != Left && HoldsEthernet())
        {
            return Layer.Ethernet;
        }

        return (Byte(0) >> 4) switch
        {
            4 or 6 => Layer.Ip,
            0 => Skip(4, Layer.Ethernet), // RFC 4385 3: the control word
            _ => Layer.Ethernet,
        };
    }

    private readonly bool HoldsEthernet()
    {
        int typeAt = 12;
        while (typeAt < 28 && typeAt + 2 <= Left && IsVlan(Word(typeAt)))
        {
            typeAt += 4;
        }

        return typeAt + 2 <= Left && Word(typeAt) switch
        {
            IPv4Type or IPv6Type => ClaimedIpBytes(typeAt + 2) > 0,
            MplsType => true,
            _ => false,
        };
    }

    /// <summary>The length of the IP packet at an offset, or 0 if none begins there.</summary>
    private readonly int ClaimedIpBytes(int offset) => Left - offset < 20 ? 0 : Byte(offset) switch
    {
        >= 0x45 and <= 0x4F => Word(offset + 2),
        >= 0x60 and <= 0x6F => Word(offset + 4) + 40,
        _ => 0,
    };

    // RFC 1661, with or without the address and control bytes of RFC 1662
    private Layer Ppp()
    {
        if (Left < 4)
        {
            return RanOut();
        }

        At += Word(0) == 0xFF03 ? 2 : 0;
        bool compressed = (Byte(0) & 1) != 0;
        int protocol = compressed ? Byte(0) : Word(0);
        At += compressed ? 1 : 2;
        return protocol switch
        {
            0x21 => Layer.IPv4,
            0x57 => Layer.IPv6,
            0x281 or 0x283 => Layer.Mpls,
            _ => Stop(FrameFate.NotIp),
        };
    }

    // Attributes in the byte order of the capturing machine; that of type 9 is the packet.
    private Layer NetfilterLog()
    {
        for (At = Math.Min(4, End); Left >= 4;)
        {
            (ushort length, ushort type) = (Word(0), Word(2));
            if (type > byte.MaxValue)
            {
                (length, type) = (BinaryPrimitives.ReverseEndianness(length), BinaryPrimitives.ReverseEndianness(type));
            }

            if (type == 9)
            {
                return Skip(4, Layer.Ip);
            }

            At += Math.Clamp((length + 3) & ~3, 4, Left);
        }

        return Stop(FrameFate.NotIp);
    }
}
