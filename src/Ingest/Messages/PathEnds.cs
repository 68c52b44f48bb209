using System.Buffers.Binary;
using System.Net;

namespace X2Stream.Ingest.Messages;

/// <summary>The payload of a <see cref="FeedItemKind.Seen"/> or <see cref="FeedItemKind.Path"/> item.</summary>
internal static class PathEnds
{
    public const int Bytes = 2 * EndBytes;
    private const int EndBytes = 18;

    public static IPEndPoint Read(ReadOnlySpan<byte> payload, int side)
    {
        ReadOnlySpan<byte> end = payload[(side * EndBytes)..];
        var address = new IPAddress(end[..16]);
        return new IPEndPoint(
            address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address,
            BinaryPrimitives.ReadUInt16BigEndian(end[16..]));
    }

    public static void Write(Span<byte> payload, int side, UInt128 address, ushort port)
    {
        BinaryPrimitives.WriteUInt128BigEndian(payload[(side * EndBytes)..], address);
        BinaryPrimitives.WriteUInt16BigEndian(payload[(side * EndBytes + 16)..], port);
    }

    public static void SwapSides(Span<byte> payload)
    {
        payload[..EndBytes].Reverse();
        payload[EndBytes..].Reverse();
        payload.Reverse();
    }
}
