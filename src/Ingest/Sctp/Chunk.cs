using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Sctp;

/// <summary>A cursor over the chunks of an SCTP packet (RFC 9260 3).</summary>
/// <param name="packet">The packet.</param>
/// <param name="known">The headers of its first chunks, where they have been read already.</param>
internal ref struct Chunk(ReadOnlySpan<byte> packet, ReadOnlySpan<ChunkHeader> known = default)
{
    public const int CommonHeaderBytes = 12;
    private const int SackBytes = 16;

    private readonly ReadOnlySpan<byte> _packet = packet;
    private readonly ReadOnlySpan<ChunkHeader> _known = known;
    private ChunkHeader _header;
    private int _next = CommonHeaderBytes, _index;

    /// <summary>Where the chunk begins in the packet.</summary>
    public int At { get; private set; }

    /// <summary>Whether the walk stopped at a chunk whose length is impossible. Its type is still good.</summary>
    public bool IsBroken { get; private set; }

    public readonly ChunkType Type => _header.Type;

    public readonly byte Flags => _header.Flags;

    public readonly int Length => _header.Length;

    public readonly uint Tsn => _header.Tsn;

    public readonly ushort Digest => _header.Digest;

    public readonly ushort Head => _header.Head;

    public readonly ChunkFate Protocol => _header.Protocol;

    public readonly bool IsData => _header.IsData;

    public readonly bool IsValidData => _header.IsValidData;

    public readonly int DataHeaderBytes => _header.DataHeaderBytes;

    public readonly bool Begins => _header.Begins;

    public readonly bool Ends => (Flags & 1) != 0;

    public readonly bool IsSack => Type is ChunkType.Sack or ChunkType.NonRenegableSack && Length >= SackBytes;

    public readonly bool IsInit => Type is ChunkType.Init or ChunkType.InitAck && Length >= 20;

    /// <summary>The packet's source port in the upper half, and its destination port.</summary>
    public readonly uint Ports => BinaryPrimitives.ReadUInt32BigEndian(_packet);

    public readonly uint Tag => BinaryPrimitives.ReadUInt32BigEndian(_packet[4..]);

    public readonly ReadOnlySpan<byte> Bytes => _packet.Slice(At, Length);

    public readonly ReadOnlySpan<byte> UserData => Bytes[DataHeaderBytes..];

    public readonly uint Ppid => Word(DataHeaderBytes - 4);

    /// <summary>A checksum of all the user data.</summary>
    public readonly ushort Fingerprint => (ushort)Crc32C.Of(UserData);

    public readonly bool HasGapBlocks => Length > SackBytes && !GapBlocks.IsEmpty;

    /// <summary>Of a SACK: as many of its pairs of offsets as it really has.</summary>
    public readonly ReadOnlySpan<byte> GapBlocks
    {
        get
        {
            ReadOnlySpan<byte> blocks = Bytes[Math.Min(Type == ChunkType.Sack ? SackBytes : 20, Length)..];
            return blocks[..Math.Min((int)(Word(12) >> 16) * 4, blocks.Length & ~3)];
        }
    }

    /// <summary>Reads the headers that a cursor would come to first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ReadFirst(ReadOnlySpan<byte> packet, Span<ChunkHeader> headers)
    {
        for (int i = 0, at = CommonHeaderBytes; i < headers.Length && packet.Length - at >= 4; i++)
        {
            headers[i].Read(packet, at);
            at += (headers[i].Length + 3) & ~3;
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

        if (_index < _known.Length)
        {
            _header = _known[_index++];
        }
        else
        {
            _header.Read(_packet, At);
        }

        _next = At + ((Length + 3) & ~3);
        if (Length >= 4 && Length <= _packet.Length - At)
        {
            return true;
        }

        // Zeros after the last chunk are padding, and no DATA chunk of length 0.
        IsBroken = Word(0) != 0;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Word(int offset) => BinaryPrimitives.ReadUInt32BigEndian(_packet.Slice(At + offset, 4));

    // RFC 9260 6.8
    public readonly bool HasRightChecksum() =>
        ~Crc32C.Append(Crc32C.Append(Crc32C.Append(uint.MaxValue, _packet[..8]), [0, 0, 0, 0]), _packet[12..])
        == BinaryPrimitives.ReadUInt32LittleEndian(_packet[8..]);
}
