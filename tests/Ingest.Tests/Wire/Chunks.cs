using static X2Stream.Ingest.Tests.Wire.Bytes;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>SCTP chunks (RFC 9260 3.3, RFC 8260 2.1).</summary>
internal static class Chunks
{
    public const int Middle = 0, Last = 1, First = 2, Whole = 3;

    public static byte[] Heartbeat => Of(4, 0, [0, 1, 0, 8, 0, 0, 0, 0]);

    public static byte[] CookieEcho => Of(10, 0, Zeros(8));

    public static byte[] CookieAck => Of(11, 0, []);

    public static byte[] Of(int type, int flags, byte[] body) =>
        Padded([(byte)type, (byte)flags, .. U16(body.Length + 4), .. body]);

    public static byte[] Data(long tsn, byte[] payload, int flags = Whole, long ppid = 27) =>
        Of(0, flags, [.. U32(tsn), .. U16(1), .. U16(0), .. U32(ppid), .. payload]);

    /// <summary>A whole message whose payload is the pattern of its TSN.</summary>
    public static byte[] Data(long tsn) => Data(tsn, Pattern((int)tsn));

    public static byte[] IData(long tsn, int stream, long message, int flags, long ppidOrNumber, byte[] payload) =>
        Of(64, flags, [.. U32(tsn), .. U16(stream), 0, 0, .. U32(message), .. U32(ppidOrNumber), .. payload]);

    public static byte[] Sack(long cumulative, params (int From, int To)[] blocks) => Of(3, 0,
    [
        .. U32(cumulative), .. U32(65535), .. U16(blocks.Length), 0, 0,
        .. blocks.SelectMany(block => U32(block.From << 16 | block.To)),
    ]);

    public static byte[] Init(long tag, long tsn, params int[] hosts) => Of(1, 0, InitBody(tag, tsn, hosts));

    public static byte[] InitAck(long tag, long tsn, params int[] hosts) => Of(2, 0, InitBody(tag, tsn, hosts));

    public static byte[] Abort(bool reflected = false) => Of(6, reflected ? 1 : 0, []);

    public static byte[] Shutdown(long cumulative) => Of(7, 0, U32(cumulative));

    private static byte[] InitBody(long tag, long tsn, int[] hosts) =>
    [
        .. U32(tag), .. U32(65535), .. U16(2), .. U16(2), .. U32(tsn),
        .. hosts.SelectMany(host => (byte[])[0, 5, 0, 8, .. Headers.Address4(host)]),
    ];
}
