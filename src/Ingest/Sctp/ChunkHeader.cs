using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Sctp;

// RFC 9260 3.2, RFC 8260 2.1 and draft-tuexen-tsvwg-sctp-multipath
internal enum ChunkType : byte
{
    Data = 0,
    Init = 1,
    InitAck = 2,
    Sack = 3,
    Heartbeat = 4,
    HeartbeatAck = 5,
    Abort = 6,
    Shutdown = 7,
    ShutdownAck = 8,
    CookieEcho = 10,
    CookieAck = 11,
    ShutdownComplete = 14,
    NonRenegableSack = 16,
    InterleavedData = 64,
}

/// <summary>All that following an association needs of a usual chunk, so that its bytes need not be fetched.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 2)]
internal struct ChunkHeader
{
    private const int DigestBytes = 24;
    private const ushort X2apPort = 36422, S1apPort = 36412;
    private const uint X2apPpid = 27, S1apPpid = 18, E2apPpid = 70;

    public ChunkType Type;
    public byte Flags;

    /// <summary>
    /// As the chunk claims it, without padding. If the packet has no room for that, the rest is not set.
    /// </summary>
    public ushort Length;

    /// <summary>The TSN of DATA, or the cumulative TSN of a SACK.</summary>
    public uint Tsn;

    /// <summary>A checksum of the user data's length and first bytes, which name the message and its UE.</summary>
    public ushort Digest;

    /// <summary>The user data's <see cref="Messages.FeedItem.Head"/>.</summary>
    public ushort Head;

    /// <summary>The protocol of DATA; <see cref="ChunkFate.Pending"/> where the chunk does not name it.</summary>
    public ChunkFate Protocol;

    public readonly bool IsData => Type is ChunkType.Data or ChunkType.InterleavedData;

    public readonly int DataHeaderBytes => Type == ChunkType.Data ? 16 : 20;

    /// <summary>DATA without user data is an error (RFC 9260 6.2).</summary>
    public readonly bool IsValidData => IsData && Length > DataHeaderBytes;

    public readonly bool Begins => (Flags & 2) != 0;

    /// <summary>Reads the chunk at an offset, where the packet has at least four bytes.</summary>
    public void Read(ReadOnlySpan<byte> packet, int at)
    {
        uint word = BinaryPrimitives.ReadUInt32BigEndian(packet.Slice(at, 4));
        (Type, Flags, Length) = ((ChunkType)(word >> 24), (byte)(word >> 16), (ushort)word);
        if (Length < 8 || Length > packet.Length - at)
        {
            return;
        }

        ReadOnlySpan<byte> chunk = packet.Slice(at, Length);
        Tsn = BinaryPrimitives.ReadUInt32BigEndian(chunk[4..]);
        if (IsValidData)
        {
            ReadOnlySpan<byte> data = chunk[DataHeaderBytes..];
            uint ppid = BinaryPrimitives.ReadUInt32BigEndian(chunk[(DataHeaderBytes - 4)..]);
            Digest = (ushort)Crc32C.Append((uint)data.Length << 16, data[..Math.Min(data.Length, DigestBytes)]);
            Head = Messages.FeedItem.HeadOf(data);

            // In I-DATA, only the first fragment has a PPID; the others have their number in its place.
            Protocol = Type != ChunkType.Data && !Begins ? ChunkFate.Pending
                : ppid == X2apPpid ? ChunkFate.X2ap
                : Guess(ppid, BinaryPrimitives.ReadUInt32BigEndian(packet), data);
        }
    }

    // TS 36.422 7. Some stacks send the PPID in their own byte order, and some send none.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly ChunkFate Guess(uint ppid, uint ports, ReadOnlySpan<byte> data) => ppid switch
    {
        X2apPpid << 24 => ChunkFate.X2ap,
        0 when HasPort(ports, X2apPort) => Begins && E2ap.Begins(data) ? ChunkFate.E2ap : ChunkFate.X2ap,
        S1apPpid or S1apPpid << 24 => ChunkFate.S1ap,
        0 when HasPort(ports, S1apPort) => ChunkFate.S1ap,
        E2apPpid or E2apPpid << 24 => ChunkFate.E2ap,
        _ => ChunkFate.OtherProtocol,
    };

    private static bool HasPort(uint ports, ushort port) => ports >> 16 == port || (ushort)ports == port;
}
