using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Layers;

/// <summary>An SCTP packet or an IP fragment, where it lies in a block.</summary>
internal struct Packet
{
    public Block Block;
    public long Time, Frame;
    public PacketLayout Layout;
    public int Source;

    public readonly ReadOnlySpan<byte> Bytes => Block.Bytes.AsSpan(Layout.Offset, Layout.Length);

    public readonly ReadOnlySpan<byte> AddressBytes => Block.Bytes.AsSpan(Layout.Addresses, Layout.AddressBytes);

    public readonly UInt128 SourceAddress => ToAddress(AddressBytes[..(AddressBytes.Length / 2)]);

    public readonly UInt128 DestinationAddress => ToAddress(AddressBytes[(AddressBytes.Length / 2)..]);

    public readonly Endpoints Endpoints => Layout.EndpointsIn(Block.Bytes);

    public readonly FrameId Id => new(Source, Frame);

    /// <summary>An address of 4 or 16 bytes as a number, with IPv4 mapped into IPv6 (RFC 4291 2.5.5.2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UInt128 ToAddress(ReadOnlySpan<byte> bytes) => bytes.Length == 4
        ? 0xFFFF_0000_0000UL | BinaryPrimitives.ReadUInt32BigEndian(bytes)
        : BinaryPrimitives.ReadUInt128BigEndian(bytes);

    public readonly bool Has(PacketTraits trait) => Layout.Has(trait);

    /// <summary>Copies the packet out of its block, and takes a reference to the new one.</summary>
    public void MoveTo(BlockWriter copies, ReadOnlySpan<byte> addresses, ReadOnlySpan<byte> bytes)
    {
        Span<byte> room = copies.Take(addresses.Length + bytes.Length, out Block, out Layout.Addresses);
        addresses.CopyTo(room);
        bytes.CopyTo(room[addresses.Length..]);
        (Layout.Offset, Layout.Length) = (Layout.Addresses + addresses.Length, bytes.Length);
        Block.Retain();
    }

    public static Packet From(StoredPacket stored, BlockWriter copies)
    {
        var packet = new Packet
        {
            Time = stored.Time,
            Source = stored.Frame.Source,
            Frame = stored.Frame.Number,
            Layout = new PacketLayout { Traits = stored.Traits, Protocol = stored.Protocol, Headers = stored.Headers },
        };
        packet.MoveTo(copies, stored.Addresses, stored.Bytes);
        packet.Layout.ReadHeaders(packet.Block!.Bytes, stored.Place);
        return packet;
    }

    public readonly StoredPacket ToStored() => new(
        Time, Id, Layout.Traits, Has(PacketTraits.Fragment) ? Layout.Place : default, Layout.Protocol, Layout.Headers,
        [.. AddressBytes], [.. Bytes]);
}
