using static X2Stream.Ingest.Tests.Wire.Bytes;
using static X2Stream.Ingest.Tests.Wire.Headers;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>Each way in which an SCTP packet from host 1 to host 2 can arrive: a link type, and its frames.</summary>
internal static class Forms
{
    public static Dictionary<string, (int LinkType, byte[][] Frames)> Of(byte[] sctp)
    {
        byte[] ip = IPv4(1, 2, sctp), ip6 = IPv6(1, 2, sctp), frame = Ethernet(ip);
        byte[] vxlan = Udp(4789, [8, .. Zeros(7), .. frame]), label = U32(100 << 12 | 256 | 64);
        return new()
        {
            ["ethernet"] = (1, [frame]),
            ["trailer"] = (1, [[.. frame, .. Pattern(1, 18)]]),
            ["ipv6"] = (1, [Ethernet(ip6, IPv6Type)]),
            ["ipv4 options"] = (1, [Ethernet(IPv4(1, 2, sctp, optionBytes: 12))]),
            ["ipv6 extensions"] =
                (101, [IPv6(1, 2, [60, 0, .. Zeros(6), 43, 1, .. Zeros(14), 132, 0, .. Zeros(6), .. sctp], 0)]),
            ["ipv6 atomic fragment"] = (229, [IPv6(1, 2, [132, .. Zeros(7), .. sctp], 44)]),
            ["authentication header"] = (228, [IPv4(1, 2, [132, 4, .. Zeros(22), .. sctp], 51)]),
            ["cooked"] = (113, [[.. Zeros(14), .. U16(IPv4Type), .. ip]]),
            ["cooked with a tag"] = (113, [[.. Zeros(14), .. U32(0x81000007), .. U16(IPv4Type), .. ip]]),
            ["cooked v2"] = (276, [[.. U16(IPv6Type), .. Zeros(18), .. ip6]]),
            ["bsd loopback"] = (0, [[30, 0, 0, 0, .. ip6]]),
            ["openbsd loopback"] = (108, [[0, 0, 0, 2, .. ip]]),
            ["ppp"] = (9, [[0xFF, 3, 0, 0x21, .. ip]]),
            ["cisco hdlc"] = (104, [[15, 0, .. U16(IPv4Type), .. ip]]),
            ["nflog"] = (239, [[2, 0, 0, 0, 5, 0, 10, 0, .. Zeros(4), .. U16(ip.Length + 4).Reverse(), 9, 0, .. ip]]),
            ["q in q"] = (1, [Ethernet([0, 7, .. U32(0x8100002A), .. U16(IPv4Type), .. ip], 0x88A8)]),
            ["arista stamp"] = (1, [Ethernet([0, 1, 0, 0x10, .. Pattern(1, 8), .. U16(IPv4Type), .. ip], 0xD28B)]),
            ["short arista stamp"] = (1, [Ethernet([0, 1, 0, 0x20, .. Zeros(6), .. U16(IPv4Type), .. ip], 0xD28B)]),
            ["cisco metadata"] = (1, [Ethernet([1, 1, 0, 1, 0, 25, .. U16(IPv4Type), .. ip], 0x8909)]),
            ["cisco ttag"] = (1, [Ethernet([.. Pattern(1, 6), .. U16(IPv4Type), .. ip], 0x8905)]),
            ["fabricpath"] = (1, [Ethernet([0, 0x7F, .. frame], 0x8903)]),
            ["juniper"] = (178, [[.. "MGC"u8, 0x80, 0, 3, 3, 1, 1, .. frame]]),
            ["juniper without ethernet"] = (178, [[.. "MGC"u8, 2, 2, 0, 0, 0, .. ip]]),
            ["snap"] = (1, [Ethernet([0xAA, 0xAA, 3, 0, 0, 0, .. U16(IPv4Type), .. ip], 1500)]),
            ["pppoe"] = (1, [Ethernet([0x11, .. Zeros(5), 0, 0x21, .. ip], 0x8864)]),
            ["mac in mac"] = (1, [Ethernet([.. Zeros(4), .. frame], 0x88E7)]),
            ["mpls"] = (1, [Ethernet([.. U32(7 << 12), .. label, .. ip], 0x8847)]),
            ["mpls with a trailer"] = (1, [Ethernet([.. label, .. ip6, .. Zeros(4)], 0x8847)]),
            ["pseudowire"] = (1, [Ethernet([.. label, .. Zeros(4), .. frame], 0x8847)]),
            ["pseudowire without control word"] = (1, [Ethernet([.. label, .. frame], 0x8847)]),
            ["pseudowire to a MAC like IPv4"] = (1, [Ethernet([.. label, .. Ethernet(ip, firstByte: 0x48)], 0x8847)]),
            ["pseudowire to a MAC like IPv6"] = (1, [Ethernet([.. label, .. Ethernet(ip, firstByte: 0x6C)], 0x8847)]),
            ["gre"] = Outer(47, [0xB0, 0, .. U16(IPv4Type), .. Zeros(12), .. ip]),
            ["gre bridging"] = Outer(47, [0x20, 0, .. U16(0x6558), .. Zeros(4), .. frame]),
            ["erspan 1"] = Outer(47, [0, 0, .. U16(0x88BE), .. frame]),
            ["erspan 2"] = Outer(47, [0x10, 0, .. U16(0x88BE), .. Zeros(4), 0x10, .. Zeros(7), .. frame]),
            ["erspan 3"] = Outer(47, [0x10, 0, .. U16(0x22EB), .. Zeros(4), 0x20, .. Zeros(11), .. frame]),
            ["erspan 3 of IP with a subheader"] =
                Outer(47, [0, 0, .. U16(0x22EB), 0x20, .. Zeros(9), 8, 1, .. Zeros(8), .. ip]),
            ["vxlan"] = Outer(17, vxlan),
            ["vxlan gpe"] = Outer(17, Udp(4790, [12, 0, 0, 1, .. Zeros(4), .. ip])),
            ["geneve with options"] = Outer(17, Udp(6081, [2, 0, .. U16(0x6558), .. Zeros(12), .. frame])),
            ["gtp-u"] = Outer(17, Udp(2152, [0x30, 255, .. U16(ip.Length), .. U32(9), .. ip])),
            ["gtp-u with extensions"] =
                Outer(17, Udp(2152, [0x36, 255, .. Zeros(9), 0x85, 1, 0, 0, 0x40, 1, 0, 0, 0, .. ip6])),
            ["mpls in udp"] = Outer(17, Udp(6635, [.. label, .. ip])),
            ["tzsp"] = Outer(17, Udp(37008, [1, 0, 0, 1, 0, 10, 1, 5, 1, .. frame])),
            ["ip in ip"] = Outer(4, ip),
            ["ipv6 in ip"] = Outer(41, ip6),
            ["sctp in udp"] = (101, [IPv4(1, 2, Udp(9899, sctp), 17)]),
            ["ipv4 fragments"] = (101, [.. Fragments4(1, 2, sctp, 16)]),
            ["ipv6 fragments backwards"] = (101, [.. Fragments6(1, 2, sctp, 24).Reverse()]),
            ["fragmented tunnel"] = (101, [.. Fragments4(8, 9, vxlan, 32, protocol: 17)]),
            ["fragments in fragments"] = (101,
                [.. Fragments4(1, 2, sctp, 32).SelectMany((inner, i) =>
                    Fragments4(8, 9, inner, 24, id: i, protocol: 4))]),
        };
    }

    private static (int, byte[][]) Outer(int protocol, byte[] payload) =>
        (1, [Ethernet(IPv4(8, 9, payload, protocol))]);
}
