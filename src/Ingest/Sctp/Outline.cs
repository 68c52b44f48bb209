using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// All that matters of a plain SCTP packet: a SACK without gaps, one whole X2AP message, or the one and then the other.
/// It is taken while the bytes are in the cache, so that they need not be fetched again when the packet's turn comes.
/// Of any other packet it is only a hint of what to fetch.
/// </summary>
internal struct Outline
{
    private const int SackBytes = 16, DataHeaderBytes = 16;

    // RFC 9260 3.3.4 and 3.3.1: the first word of each chunk, without the flags that do not matter and DATA's length
    private const uint PlainSack = (uint)ChunkType.Sack << 24 | SackBytes, WholeData = 0x0003_0000;

    public uint Tag;

    /// <summary>The SACK's cumulative TSN, and the TSN of the DATA.</summary>
    public uint Acked, Tsn;

    /// <summary>The message's first two bytes, and its length; 0 without one.</summary>
    public ushort Head, MessageBytes;

    public bool HasSack, IsPlain;

    /// <summary>Where the packet has the message.</summary>
    public readonly int MessageAt => Chunk.CommonHeaderBytes + ((HasSack ? 1 : 0) * SackBytes) + DataHeaderBytes;

    /// <summary>Outlines a packet that is not sliced, and has its common header.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(ReadOnlySpan<byte> packet)
    {
        Tag = Word(packet, 4);
        MessageBytes = 0;
        HasSack = IsPlain = false;
        ReadOnlySpan<byte> rest = packet[Chunk.CommonHeaderBytes..];
        if (rest.Length >= SackBytes && Word(rest, 0) == PlainSack && Word(rest, 12) == 0)
        {
            (Acked, HasSack) = (Word(rest, 4), true);
            rest = rest[SackBytes..];
            IsPlain = rest.IsEmpty;
        }

        if (rest.Length >= DataHeaderBytes + sizeof(ushort) && (Word(rest, 0) & 0xFF03_0000) == WholeData
            && Word(rest, 12) == Chunk.X2apPpid)
        {
            // What is left after the chunk can only be its padding.
            int length = (ushort)Word(rest, 0);
            IsPlain = (uint)(rest.Length - length) < 4 && length >= DataHeaderBytes + sizeof(ushort);
            (Tsn, MessageBytes) = (Word(rest, 4), (ushort)(length - DataHeaderBytes));
            Head = BinaryPrimitives.ReadUInt16LittleEndian(rest.Slice(DataHeaderBytes, sizeof(ushort)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Word(ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadUInt32BigEndian(bytes.Slice(at, sizeof(uint)));
}
