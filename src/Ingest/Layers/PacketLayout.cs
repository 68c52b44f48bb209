using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Messages;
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

    /// <summary>It is a whole record for <see cref="WholeMessages"/>.</summary>
    Record = 16,
}

/// <summary>What dissecting a frame gives: where its block has an SCTP packet or an IP fragment, or why not.</summary>
internal struct PacketLayout
{
    /// <summary>
    /// For SCTP, the <see cref="Endpoints.Key"/> of its path. For a fragment, its <see cref="Place"/>.
    /// </summary>
    public long Key;

    /// <summary>Where the block has the IP source address, which the destination follows.</summary>
    public int Addresses;

    public int Offset, Length;
    public PacketTraits Traits;

    /// <summary>For a fragment, the IP protocol, and how many headers came before it.</summary>
    public byte Protocol, Headers;

    /// <summary><see cref="FrameFate.Pending"/> where there is a packet. With any other, nothing else is set.</summary>
    public FrameFate Fate;

    /// <summary>The verification tag of SCTP.</summary>
    public uint Tag;

    /// <summary>
    /// Its first chunks, read while it was in the cache. Most packets have no more than a SACK and DATA, and their
    /// bytes are then next fetched by whoever decodes the message.
    /// </summary>
    public InlineArray2<ChunkHeader> FirstChunks;

    public readonly int AddressBytes => Has(PacketTraits.IPv6) ? 32 : Has(PacketTraits.Record) ? 0 : 8;

    public readonly FragmentPlace Place => new((uint)Key, (ushort)(Key >> 32), Key >> 48 != 0);

    public readonly bool Has(PacketTraits trait) => (Traits & trait) != 0;

    /// <summary>Dissects the frame at an offset of a block. It needs no state, so any thread may do it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DissectFrame(byte[] block, int start, int length, int linkType, bool isSliced)
    {
        var found = new Dissector(block.AsSpan(start, length));
        if (WholeMessages.Reads(linkType))
        {
            this = new PacketLayout { Addresses = start, Offset = start, Length = length, Protocol = (byte)linkType };
            (Traits, Fate) = (PacketTraits.Record, FrameFate.Pending);
        }
        else
        {
            Take(found.WalkFrame(linkType), found, block, start, isSliced);
        }
    }

    /// <summary>Dissects the reassembled datagram that this now describes.</summary>
    public void DissectDatagram(byte[] block)
    {
        var found = new Dissector(block.AsSpan(Offset, Length));
        Take(found.WalkDatagram(Has(PacketTraits.IPv6), Protocol, Headers), found, block, Offset, isSliced: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Endpoints EndpointsIn(byte[] block)
    {
        uint ports = BinaryPrimitives.ReadUInt32BigEndian(block.AsSpan(Offset, 4));
        ReadOnlySpan<byte> addresses = block.AsSpan(Addresses);
        return Has(PacketTraits.IPv6)
            ? new(Packet.ToAddress(addresses[..16]), Packet.ToAddress(addresses[16..32]), ports)
            : new(Packet.ToAddress(addresses[..4]), Packet.ToAddress(addresses[4..8]), ports);
    }

    /// <summary>Sets what follows from the packet's bytes, once its place and traits are set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReadHeaders(byte[] block, FragmentPlace place)
    {
        if (place.IsFragment)
        {
            Key = place.Id | (long)place.Offset << 32 | (place.More ? 1L << 48 : 0);
        }
        else if (!Has(PacketTraits.Record))
        {
            ReadOnlySpan<byte> packet = block.AsSpan(Offset, Length);
            (Key, Tag) = (EndpointsIn(block).Key(), BinaryPrimitives.ReadUInt32BigEndian(packet[4..]));
            Chunk.ReadFirst(packet, FirstChunks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(FrameFate fate, in Dissector found, byte[] block, int start, bool isSliced)
    {
        (Addresses, Offset, Length) = (start + found.Addresses, start + found.At, found.End - found.At);
        if (fate != FrameFate.Pending || (Length < Chunk.CommonHeaderBytes && !found.Fragment.IsFragment))
        {
            Fate = fate is not (FrameFate.Pending or FrameFate.Sliced) ? fate
                : found.IsShort || isSliced ? FrameFate.Sliced
                : FrameFate.Malformed;
            return;
        }

        Traits = (found.IsIPv6 ? PacketTraits.IPv6 : 0) | (found.IsShort ? PacketTraits.Sliced : 0)
            | (found.Fragment.IsFragment ? PacketTraits.Fragment : 0);
        (Protocol, Headers, Fate) = (found.Protocol, (byte)found.Headers, FrameFate.Pending);
        ReadHeaders(block, found.Fragment);
    }
}
