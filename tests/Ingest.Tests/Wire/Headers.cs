using static X2Stream.Ingest.Tests.Wire.Bytes;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>The headers around an SCTP packet. A host is a small number.</summary>
internal static class Headers
{
    public const int IPv4Type = 0x0800, IPv6Type = 0x86DD, SctpProtocol = 132, X2Port = 36422;

    public static byte[] Address4(int host) => U32(10 << 24 | host);

    public static byte[] SctpPacket(long tag, byte[] chunks, int sourcePort = X2Port, int destinationPort = X2Port) =>
        [.. U16(sourcePort), .. U16(destinationPort), .. U32(tag), .. U32(0), .. chunks];

    public static byte[] IPv4(
        int from, int to, byte[] payload, int protocol = SctpProtocol, int id = 0, int place = 0,
            int optionBytes = 0) =>
    [
        (byte)(0x45 + optionBytes / 4), 0, .. U16(20 + optionBytes + payload.Length), .. U16(id), .. U16(place),
        64, (byte)protocol, 0, 0, .. Address4(from), .. Address4(to), .. Zeros(optionBytes), .. payload,
    ];

    public static byte[] IPv6(int from, int to, byte[] payload, int protocol = SctpProtocol) =>
    [
        0x60, 0, 0, 0, .. U16(payload.Length), (byte)protocol, 64,
        .. U32(0x20010DB8), .. Zeros(8), .. U32(from), .. U32(0x20010DB8), .. Zeros(8), .. U32(to), .. payload,
    ];

    public static IEnumerable<byte[]> Fragments4(
        int from, int to, byte[] payload, int bytes, int id = 1, int protocol = SctpProtocol) =>
        payload.Chunk(bytes).Select((piece, i) =>
            IPv4(from, to, piece, protocol, id, ((i + 1) * bytes < payload.Length ? 0x2000 : 0) | i * bytes / 8));

    public static IEnumerable<byte[]> Fragments6(int from, int to, byte[] payload, int bytes, int id = 1) =>
        payload.Chunk(bytes).Select((piece, i) => IPv6(
            from, to, [SctpProtocol, 0, .. U16(i * bytes | ((i + 1) * bytes < payload.Length ? 1 : 0)), .. U32(id),
                .. piece], 44));

    public static byte[] Ethernet(byte[] payload, int type = IPv4Type, byte firstByte = 2) =>
        [firstByte, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1, .. U16(type), .. payload];

    public static byte[] Udp(int port, byte[] payload) =>
        [.. U16(50000), .. U16(port), .. U16(8 + payload.Length), 0, 0, .. payload];

    /// <summary>The usual frame: SCTP in IPv4 in Ethernet.</summary>
    public static byte[] Plain(int from, int to, long tag, params byte[][] chunks) =>
        Ethernet(IPv4(from, to, SctpPacket(tag, Joined(chunks))));
}
