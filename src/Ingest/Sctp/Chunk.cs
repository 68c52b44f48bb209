using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Tables;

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

/// <summary>A cursor over the chunks of an SCTP packet (RFC 9260 3).</summary>
internal ref struct Chunk(ReadOnlySpan<byte> packet)
{
    public const int CommonHeaderBytes = 12;

    private const int DigestBytes = 24;
    private const ushort X2apPort = 36422, S1apPort = 36412;
    private const uint X2apPpid = 27, S1apPpid = 18, E2apPpid = 70;

    private readonly ReadOnlySpan<byte> _packet = packet;
    private int _next = CommonHeaderBytes;

    public ChunkType Type { get; private set; }

    public byte Flags { get; private set; }

    /// <summary>Where the chunk begins in the packet, and its length without padding.</summary>
    public int At { get; private set; }

    /// <inheritdoc cref="At"/>
    public int Length { get; private set; }

    /// <summary>Whether the walk stopped at a chunk whose length is impossible. Its type is still good.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>The packet's source port in the upper half, and its destination port.</summary>
    public readonly uint Ports => BinaryPrimitives.ReadUInt32BigEndian(_packet);

    public readonly uint Tag => BinaryPrimitives.ReadUInt32BigEndian(_packet[4..]);

    public readonly ReadOnlySpan<byte> Bytes => _packet.Slice(At, Length);

    public readonly bool IsData => Type is ChunkType.Data or ChunkType.InterleavedData;

    public readonly bool IsSack => Type is ChunkType.Sack or ChunkType.NonRenegableSack && Length >= 16;

    public readonly bool IsInit => Type is ChunkType.Init or ChunkType.InitAck && Length >= 20;

    public readonly int DataHeaderBytes => Type == ChunkType.Data ? 16 : 20;

    /// <summary>DATA without user data is an error (RFC 9260 6.2).</summary>
    public readonly bool IsValidData => IsData && Length > DataHeaderBytes;

    public readonly ReadOnlySpan<byte> UserData => Bytes[DataHeaderBytes..];

    /// <summary>The TSN of DATA, or the cumulative TSN of a SACK.</summary>
    public readonly uint Tsn => Word(4);

    public readonly bool Begins => (Flags & 2) != 0;

    public readonly bool Ends => (Flags & 1) != 0;

    /// <summary>In I-DATA, only the first fragment has a PPID; the others have their number in its place.</summary>
    public readonly bool HasPpid => Type == ChunkType.Data || Begins;

    public readonly uint Ppid => Word(DataHeaderBytes - 4);

    /// <summary>The protocol of DATA; <see cref="ChunkFate.Pending"/> where the chunk does not name it.</summary>
    public readonly ChunkFate Protocol => !HasPpid ? ChunkFate.Pending : Ppid == X2apPpid ? ChunkFate.X2ap : Guess();

    /// <summary>A checksum of all the user data.</summary>
    public readonly ushort Fingerprint => (ushort)Crc32C.Of(UserData);

    /// <summary>One of its length and first bytes, which are in the cache and name the message and its UE.</summary>
    public readonly ushort Digest
    {
        get
        {
            ReadOnlySpan<byte> data = UserData;
            return (ushort)Crc32C.Append((uint)data.Length << 16, data[..Math.Min(data.Length, DigestBytes)]);
        }
    }

    /// <summary>Of a SACK: as many of its pairs of offsets as it really has.</summary>
    public readonly ReadOnlySpan<byte> GapBlocks
    {
        get
        {
            ReadOnlySpan<byte> blocks = Bytes[Math.Min(Type == ChunkType.Sack ? 16 : 20, Length)..];
            return blocks[..Math.Min((int)(Word(12) >> 16) * 4, blocks.Length & ~3)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        At = _next;
        if (_packet.Length - At < 4)
        {
            return false;
        }

        uint header = Word(0);
        (Type, Flags, Length) = ((ChunkType)(header >> 24), (byte)(header >> 16), (ushort)header);
        _next = At + ((Length + 3) & ~3);
        if (Length >= 4 && Length <= _packet.Length - At)
        {
            return true;
        }

        // Zeros after the last chunk are padding, and no DATA chunk of length 0.
        IsBroken = header != 0;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Word(int offset) => BinaryPrimitives.ReadUInt32BigEndian(_packet.Slice(At + offset, 4));

    // RFC 9260 6.8
    public readonly bool HasRightChecksum() =>
        ~Crc32C.Append(Crc32C.Append(Crc32C.Append(uint.MaxValue, _packet[..8]), [0, 0, 0, 0]), _packet[12..])
        == BinaryPrimitives.ReadUInt32LittleEndian(_packet[8..]);

    // TS 36.422 7. Some stacks send the PPID in their own byte order, and some send none.
    private readonly ChunkFate Guess() => Ppid switch
    {
        X2apPpid << 24 => ChunkFate.X2ap,
        0 when HasPort(X2apPort) => Begins && E2ap.Begins(UserData) ? ChunkFate.E2ap : ChunkFate.X2ap,
        S1apPpid or S1apPpid << 24 => ChunkFate.S1ap,
        0 when HasPort(S1apPort) => ChunkFate.S1ap,
        E2apPpid or E2apPpid << 24 => ChunkFate.E2ap,
        _ => ChunkFate.OtherProtocol,
    };

    private readonly bool HasPort(ushort port) => Ports >> 16 == port || (ushort)Ports == port;
}
