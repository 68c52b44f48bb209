using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Layers;

// IPv4 (RFC 791) and IPv6 (RFC 8200).
internal ref partial struct Dissector
{
    private const byte HopByHop = 0, Icmp = 1, IPv4InIp = 4, Udp = 17, IPv6InIp = 41, Routing = 43, FragmentHeader = 44,
        GreProtocol = 47, Esp = 50, Authentication = 51, Icmp6 = 58, DestinationOptions = 60, EtherIp = 97, Sctp = 132,
        Mobility = 135, MplsInIp = 137, Shim6 = 140, EthernetInIp = 143;

    private Layer Ip() => Left == 0 ? RanOut() : (Byte(0) >> 4) switch
    {
        4 => Layer.IPv4,
        6 => Layer.IPv6,
        _ => Stop(FrameFate.NotIp),
    };

    private Layer IPv4()
    {
        if (Left < 20)
        {
            return RanOut();
        }

        // Segmentation offload leaves the total length 0.
        ReadOnlySpan<byte> header = _bytes.Slice(At, 20);
        int headerBytes = (header[0] & 15) * 4, total = Word(2) is > 0 and var claimed ? claimed : Left;
        if (header[0] >> 4 != 4 || headerBytes < 20 || total < headerBytes)
        {
            return Stop(FrameFate.Malformed);
        }

        Limit(total);
        if (headerBytes > Left)
        {
            return RanOut();
        }

        (Addresses, IsIPv6, Protocol) = (At + 12, false, header[9]);
        int place = Word(6) & 0x3FFF;
        if (place != 0)
        {
            Fragment = new FragmentPlace(Word(4), (ushort)(place << 3), More: place >= 0x2000);
        }

        At += headerBytes;
        return place != 0 ? FoundFragment() : Protocol == Sctp ? Stop(FrameFate.Pending) : Layer.IpPayload;
    }

    private Layer IPv6()
    {
        if (Left < 40)
        {
            return RanOut();
        }

        if (Byte(0) >> 4 != 6)
        {
            return Stop(FrameFate.Malformed);
        }

        // A jumbogram (RFC 2675) and segmentation offload leave the payload length 0.
        Limit(Word(4) == 0 ? Left : 40 + Word(4));
        (Addresses, IsIPv6, Protocol) = (At + 8, true, Byte(6));
        At += 40;
        return Layer.IpPayload;
    }

    private Layer IpPayload() => Protocol switch
    {
        Sctp => Stop(FrameFate.Pending),
        Udp => UdpTunnel(),
        GreProtocol => Layer.Gre,
        IPv4InIp => Layer.IPv4,
        IPv6InIp => Layer.IPv6,
        MplsInIp => Layer.Mpls,
        EtherIp => Skip(2, Layer.Ethernet),
        EthernetInIp => Layer.Ethernet,
        Esp => EspPayload(),
        Authentication => Extension(unitBytes: 4), // RFC 4302 2.2
        HopByHop or Routing or DestinationOptions or Mobility or Shim6 when IsIPv6 => Extension(unitBytes: 8),
        FragmentHeader when IsIPv6 => IPv6Fragment(),
        _ => Stop(FateOfOtherProtocol()),
    };

    // What an ICMP error quotes is no traffic, so nothing looks inside.
    private readonly FrameFate FateOfOtherProtocol() => Protocol switch
    {
        Icmp or Icmp6 => FrameFate.Icmp,
        _ => FrameFate.OtherIp,
    };

    private Layer Extension(int unitBytes)
    {
        if (Left < 8)
        {
            return RanOut();
        }

        Protocol = Byte(0);
        return Skip(8 + Byte(1) * unitBytes, Layer.IpPayload);
    }

    // RFC 8200 4.5. A fragment that is the whole packet needs no reassembly (RFC 6946).
    private Layer IPv6Fragment()
    {
        if (Left < 8)
        {
            return RanOut();
        }

        Protocol = Byte(0);
        Fragment = new FragmentPlace((uint)Word(4) << 16 | Word(6), (ushort)(Word(2) & ~7), More: (Byte(3) & 1) != 0);
        At += 8;
        return Fragment.IsFragment ? FoundFragment() : Layer.IpPayload;
    }

    /// <summary>Only fragments that may lead to SCTP are worth their memory.</summary>
    private Layer FoundFragment()
    {
        bool mayHoldSctp = Protocol is Sctp or Udp or GreProtocol or IPv4InIp or IPv6InIp or MplsInIp or EtherIp
            or EthernetInIp or Esp or Authentication or Routing or DestinationOptions;
        return !mayHoldSctp ? Stop(FateOfOtherProtocol()) : IsShort ? RanOut() : Stop(FrameFate.Pending);
    }
}
