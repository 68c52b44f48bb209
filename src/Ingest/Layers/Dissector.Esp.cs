using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Layers;

// ESP (RFC 4303) with the NULL cipher (RFC 2410) or AES-GMAC (RFC 4543). Nothing in a packet says that it is not
// encrypted, so it is tried as RFC 5879 8 has it: the trailer must fit, and then the payload must be what that names.
internal ref partial struct Dissector
{
    private const int EspHeaderBytes = 8, GmacIvBytes = 8, GmacCheckBytes = 16;

    /// <summary>The lengths of the integrity check value, for each algorithm of RFC 8221, and without one.</summary>
    private static ReadOnlySpan<byte> CheckBytes => [12, 16, 24, 32, 0];

    private Layer EspPayload()
    {
        foreach (int checkBytes in IsShort ? [] : CheckBytes)
        {
            if (TryEnterEsp(EspHeaderBytes, checkBytes)
                || (checkBytes == GmacCheckBytes && TryEnterEsp(EspHeaderBytes + GmacIvBytes, checkBytes)))
            {
                return Layer.IpPayload;
            }
        }

        return Stop(FrameFate.Encrypted);
    }

    // RFC 4303 2.4: the padding counts up from 1, and its length and the next header follow it.
    private bool TryEnterEsp(int headerBytes, int checkBytes)
    {
        int trailer = Left - checkBytes - 2;
        if (trailer <= headerBytes || trailer - Byte(trailer) <= headerBytes)
        {
            return false;
        }

        int end = trailer - Byte(trailer);
        for (int at = end; at < trailer; at++)
        {
            if (Byte(at) != at - end + 1)
            {
                return false;
            }
        }

        byte next = Byte(trailer + 1);
        if (!Holds(next, headerBytes, end))
        {
            return false;
        }

        (Protocol, End, At) = (next, At + end, At + headerBytes);
        return true;
    }

    /// <summary>
    /// Whether the lengths in these bytes are those of the protocol, which ciphertext almost never has.
    /// </summary>
    private readonly bool Holds(byte protocol, int start, int end)
    {
        const int SctpHeaderBytes = 12;
        switch (protocol)
        {
            case IPv4InIp or IPv6InIp:
                return ClaimedIpBytes(start) == end - start && Byte(start) >> 4 == (protocol == IPv4InIp ? 4 : 6);
            case Udp:
                return end - start >= 8 && Word(start + 4) == end - start;
            case GreProtocol:
                return end - start >= 4 && (Word(start) & 0x4FFF) == 0 && Word(start + 2) is IPv4Type or IPv6Type;
            case Sctp:
                int at = start + SctpHeaderBytes;
                while (at + 4 <= end && Word(at + 2) >= 4)
                {
                    at += (Word(at + 2) + 3) & ~3;
                }

                return at == end && end > start + SctpHeaderBytes;
            default:
                return false;
        }
    }
}
