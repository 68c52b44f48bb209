using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Layers;

/// <summary>
/// Walks a frame's headers down to an SCTP packet or an IP fragment. It keeps no state between frames, so it runs
/// before they are put in order, and only what it finds has to wait. Each step reads the header at
/// <see cref="At"/> and names the next layer; <see cref="FrameFate.Pending"/> is the fate of a find.
/// </summary>
internal ref partial struct Dissector
{
    /// <summary>The most headers in a frame, counting each tag and label.</summary>
    public const int MostHeaders = 48;

    private readonly ReadOnlySpan<byte> _bytes;
    private FrameFate _fate;

    public Dissector(ReadOnlySpan<byte> bytes)
    {
        _bytes = bytes;
        End = bytes.Length;
    }

    private enum Layer : byte
    {
        Done,
        Ethernet,
        Vlan,
        Mpls,
        Ppp,
        Ip,
        IPv4,
        IPv6,

        /// <summary>Whatever <see cref="Protocol"/> names.</summary>
        IpPayload,
        Gre,
    }

    /// <summary>Where the find begins.</summary>
    public int At { get; private set; }

    /// <summary>Where the innermost length, or else the frame, ends.</summary>
    public int End { get; private set; }

    /// <summary>Where the innermost IP header has its source address, which the destination follows.</summary>
    public int Addresses { get; private set; }

    public bool IsIPv6 { get; private set; }

    /// <summary>Whether the innermost length claims more bytes than the frame has.</summary>
    public bool IsShort { get; private set; }

    public byte Protocol { get; private set; }

    public int Headers { get; private set; }

    /// <summary>Set where the find is an IP fragment and no SCTP packet.</summary>
    public FragmentPlace Fragment { get; private set; }

    private readonly int Left => End - At;

    public FrameFate WalkFrame(int linkType) => Walk(Link(linkType));

    /// <summary>Walks a reassembled datagram, which is its two addresses and then its payload.</summary>
    public FrameFate WalkDatagram(bool isIPv6, byte protocol, int headers)
    {
        (IsIPv6, Protocol, Headers, At) = (isIPv6, protocol, headers, isIPv6 ? 32 : 8);
        return Walk(Layer.IpPayload);
    }

    private FrameFate Walk(Layer layer)
    {
        while (layer != Layer.Done)
        {
            if (++Headers > MostHeaders)
            {
                return FrameFate.TunnelTooDeep;
            }

            layer = layer switch
            {
                Layer.Ethernet => Typed(typeAt: 12, headerBytes: 14),
                Layer.Vlan => Typed(typeAt: 2, headerBytes: 4),
                Layer.Mpls => Mpls(),
                Layer.Ppp => Ppp(),
                Layer.Ip => Ip(),
                Layer.IPv4 => IPv4(),
                Layer.IPv6 => IPv6(),
                Layer.IpPayload => IpPayload(),
                _ => Gre(),
            };
        }

        return _fate;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly byte Byte(int offset) => _bytes[At + offset];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ushort Word(int offset) => BinaryPrimitives.ReadUInt16BigEndian(_bytes.Slice(At + offset, 2));

    private Layer Stop(FrameFate fate)
    {
        _fate = fate;
        return Layer.Done;
    }

    /// <summary>The bytes end inside a header. The caller knows whether the capture sliced the frame.</summary>
    private Layer RanOut() => Stop(FrameFate.Sliced);

    private Layer Skip(int bytes, Layer next)
    {
        if (bytes > Left)
        {
            return RanOut();
        }

        At += bytes;
        return next;
    }

    /// <summary>Applies a header's length, which cuts off padding, trailers and the frame check sequence.</summary>
    private void Limit(int bytes)
    {
        IsShort = bytes > Left;
        End = At + Math.Min(bytes, Left);
    }
}

/// <summary>An IP fragment's identification, its offset in bytes, and whether more follow.</summary>
internal readonly record struct FragmentPlace(uint Id, ushort Offset, bool More)
{
    public bool IsFragment => More || Offset != 0;
}
