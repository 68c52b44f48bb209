using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Layers;

[Flags]
internal enum PacketTraits : byte
{
    None = 0,
    IPv6 = 1,
    Fragment = 2,

    /// <summary>The capture cut off the packet's end.</summary>
    Sliced = 4,

    /// <summary>The sender is the second of the two ends that <see cref="Packet.Key"/> stands for.</summary>
    Reversed = 8,

    /// <summary>It is a whole record for <see cref="Messages.WholeMessages"/>.</summary>
    Record = 16,
}

/// <summary>An SCTP packet or an IP fragment, where it lies in a block.</summary>
internal struct Packet
{
    public Block Block;
    public long Time, Frame;

    /// <summary>For SCTP, the key of its path. For a fragment, its <see cref="Place"/>.</summary>
    public ulong Key;

    /// <summary>Where the block has the IP source address, which the destination follows.</summary>
    public int Addresses;

    public int Offset, Length, Source;
    public PacketTraits Traits;

    /// <summary>For a fragment, the IP protocol, and how many headers came before it.</summary>
    public byte Protocol, Headers;

    /// <summary>No checkpoint has it, since any packet can be read without.</summary>
    public Outline Outline;

    public readonly ReadOnlySpan<byte> Bytes => Block.Bytes.AsSpan(Offset, Length);

    public readonly ReadOnlySpan<byte> AddressBytes => Block.Bytes.AsSpan(Addresses, Has(PacketTraits.IPv6) ? 32 : 8);

    public readonly UInt128 SourceAddress => ToAddress(AddressBytes[..(AddressBytes.Length / 2)]);

    public readonly UInt128 DestinationAddress => ToAddress(AddressBytes[(AddressBytes.Length / 2)..]);

    public readonly FrameId Id => new(Source, Frame);

    public readonly FragmentPlace Place => new((uint)Key, (ushort)(Key >> 32), Key >> 48 != 0);

    /// <summary>An address of 4 or 16 bytes as a number, with IPv4 mapped into IPv6 (RFC 4291 2.5.5.2).</summary>
    public static UInt128 ToAddress(ReadOnlySpan<byte> bytes) => bytes.Length == 4
        ? 0xFFFF_0000_0000UL | BinaryPrimitives.ReadUInt32BigEndian(bytes)
        : BinaryPrimitives.ReadUInt128BigEndian(bytes);

    public readonly bool Has(PacketTraits trait) => (Traits & trait) != 0;

    /// <summary>Takes what a dissector found in the bytes that begin at <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate(in Dissector found, int start)
    {
        Addresses = start + found.Addresses;
        Offset = start + found.At;
        Length = found.End - found.At;
        Traits = (found.IsIPv6 ? PacketTraits.IPv6 : 0) | (found.IsShort ? PacketTraits.Sliced : 0);
        if (found.Fragment is { IsFragment: true } place)
        {
            Traits |= PacketTraits.Fragment;
            Key = place.Id | (ulong)place.Offset << 32 | (place.More ? 1UL << 48 : 0);
            (Protocol, Headers) = (found.Protocol, (byte)found.Headers);
        }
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

    public readonly void Save(BinaryWriter writer)
    {
        writer.Write(Time);
        writer.Write(Frame);
        writer.Write(Key);
        writer.Write(Source);
        writer.Write([(byte)Traits, Protocol, Headers]);
        writer.WriteArray(AddressBytes);
        writer.WriteArray(Bytes);
    }

    public void Restore(BinaryReader reader, BlockWriter copies)
    {
        (Time, Frame, Key, Source) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadUInt64(), reader.ReadInt32());
        (Traits, Protocol, Headers) = ((PacketTraits)reader.ReadByte(), reader.ReadByte(), reader.ReadByte());
        Outline = default;
        MoveTo(copies, reader.ReadArray<byte>(), reader.ReadArray<byte>());
    }
}
