using System.Buffers.Binary;
using System.Runtime.CompilerServices;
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
    public const uint X2apPpid = 27;

    private const ushort X2apPort = 36422, S1apPort = 36412;
    private const uint S1apPpid = 18;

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

    // TS 36.422 7. Some stacks send the PPID in their own byte order, and some send none.
    public readonly bool IsX2ap => Is(X2apPpid, X2apPort);

    public readonly bool IsS1ap => Is(S1apPpid, S1apPort);

    public readonly ushort Fingerprint => (ushort)Crc32C.Of(UserData);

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool Is(uint ppid, ushort port)
    {
        uint found = Ppid;
        return HasPpid
            && (found == ppid || found == ppid << 24 || (found == 0 && (Ports >> 16 == port || (ushort)Ports == port)));
    }
}
