using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Layers;

[Flags]
internal enum PacketTraits : byte
{
    None = 0,
    IPv6 = 1,
    Fragment = 2,

    /// <summary>The capture cut off the packet's end.</summary>
    Sliced = 4,

    /// <summary>It is a whole record for <see cref="Messages.WholeMessages"/>.</summary>
    Record = 16,
}

/// <summary>An SCTP packet or an IP fragment, where it lies in a block.</summary>
internal struct Packet
{
    public Block Block;
    public long Time, Frame;

    /// <summary>For SCTP, the <see cref="Endpoints.Key"/> of its path. For a fragment, its <see cref="Place"/>.</summary>
    public long Key;

    /// <summary>Where the block has the IP source address, which the destination follows.</summary>
    public int Addresses;

    public int Offset, Length, Source;
    public PacketTraits Traits;

    /// <summary>For a fragment, the IP protocol, and how many headers came before it.</summary>
    public byte Protocol, Headers;

    public readonly ReadOnlySpan<byte> Bytes => Block.Bytes.AsSpan(Offset, Length);

    public readonly ReadOnlySpan<byte> AddressBytes =>
        Block.Bytes.AsSpan(Addresses, Has(PacketTraits.IPv6) ? 32 : Has(PacketTraits.Record) ? 0 : 8);

    public readonly UInt128 SourceAddress => ToAddress(AddressBytes[..(AddressBytes.Length / 2)]);

    public readonly UInt128 DestinationAddress => ToAddress(AddressBytes[(AddressBytes.Length / 2)..]);

    public readonly Endpoints Endpoints
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(SourceAddress, DestinationAddress, BinaryPrimitives.ReadUInt32BigEndian(Bytes));
    }

    public readonly FrameId Id => new(Source, Frame);

    public readonly FragmentPlace Place => new((uint)Key, (ushort)(Key >> 32), Key >> 48 != 0);

    /// <summary>An address of 4 or 16 bytes as a number, with IPv4 mapped into IPv6 (RFC 4291 2.5.5.2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UInt128 ToAddress(ReadOnlySpan<byte> bytes) => bytes.Length == 4
        ? 0xFFFF_0000_0000UL | BinaryPrimitives.ReadUInt32BigEndian(bytes)
        : BinaryPrimitives.ReadUInt128BigEndian(bytes);

    public readonly bool Has(PacketTraits trait) => (Traits & trait) != 0;

    /// <summary>Takes what a dissector found in the bytes that begin at <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate(in Dissector found, int start, bool isRecord = false)
    {
        Addresses = start + found.Addresses;
        Offset = start + found.At;
        Length = found.End - found.At;
        Traits = (found.IsIPv6 ? PacketTraits.IPv6 : 0) | (found.IsShort ? PacketTraits.Sliced : 0);
        Traits |= found.Fragment.IsFragment ? PacketTraits.Fragment : isRecord ? PacketTraits.Record : 0;
        (Protocol, Headers) = (found.Protocol, (byte)found.Headers);
        SetKey(found.Fragment);
    }

    /// <summary>Asks for the headers of SCTP and of its first two chunks, and for the start of a message.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Expect()
    {
        Prefetch.Line(in MemoryMarshal.GetArrayDataReference(Block.Bytes), Offset);
        Prefetch.Line(in MemoryMarshal.GetArrayDataReference(Block.Bytes), Offset + Prefetch.LineBytes - 1);
    }

    /// <summary>Copies the packet out of its block, and takes a reference to the new one.</summary>
    public void MoveTo(BlockWriter copies, ReadOnlySpan<byte> addresses, ReadOnlySpan<byte> bytes)
    {
        Span<byte> room = copies.Take(addresses.Length + bytes.Length, out Block, out Addresses);
        addresses.CopyTo(room);
        bytes.CopyTo(room[addresses.Length..]);
        (Offset, Length) = (Addresses + addresses.Length, bytes.Length);
        Block.Retain();
    }

    public static Packet From(StoredPacket stored, BlockWriter copies)
    {
        var packet = default(Packet);
        (packet.Time, (packet.Source, packet.Frame), packet.Traits, _, packet.Protocol, packet.Headers, _, _) = stored;
        packet.MoveTo(copies, stored.Addresses, stored.Bytes);
        packet.SetKey(stored.Place);
        return packet;
    }

    public readonly StoredPacket ToStored() => new(
        Time, Id, Traits, Has(PacketTraits.Fragment) ? Place : default, Protocol, Headers, [.. AddressBytes], [.. Bytes]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetKey(FragmentPlace place) =>
        Key = place.IsFragment ? place.Id | (long)place.Offset << 32 | (place.More ? 1L << 48 : 0)
        : Has(PacketTraits.Record) ? 0
        : Endpoints.Key();
}
