using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Layers;

// The headers that switches and taps put into an Ethernet frame. One of fixed length needs only its line in OfType.
// Each of these ends in the next EtherType, as a VLAN tag does after two bytes.
internal ref partial struct Dissector
{
    /// <summary>A subtype, a version that gives the stamp's length, and the stamp.</summary>
    private Layer AristaTimestamp() => Left < 4 ? RanOut() : (Word(0), Byte(3) >> 4) switch
    {
        (1, 1) => Skip(2 + 8, Layer.Vlan),
        (1, 2) => Skip(2 + 6, Layer.Vlan),
        _ => Stop(FrameFate.NotIp),
    };

    /// <summary>A version, and the length of the options in words.</summary>
    private Layer CiscoMetaData() => Left < 2 ? RanOut() : Skip(4 * Math.Max(1, (int)Byte(1)), Layer.Vlan);

    /// <summary>Link type 178: a magic, flags, perhaps extensions, and then Ethernet or a protocol's number.</summary>
    private Layer Juniper()
    {
        const int NoLinkHeader = 2, HasExtensions = 0x80, MplsProtocol = 5;
        if (Left < 6)
        {
            return RanOut();
        }

        (int flags, int length) = (Byte(3), (Byte(3) & HasExtensions) == 0 ? 4 : 6 + Word(4));
        return !_bytes[At..].StartsWith("MGC"u8) ? Stop(FrameFate.Malformed)
            : (flags & NoLinkHeader) == 0 ? Skip(length, Layer.Ethernet)
            : Left < length + 4 ? RanOut()
            : Skip(length + 4, (Byte(length) | Byte(length + 3)) is 4 or MplsProtocol or 7 ? Layer.Mpls : Layer.Ip);
    }
}
