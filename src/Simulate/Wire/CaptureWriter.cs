using System.Numerics;
using System.Runtime.InteropServices;
using static System.Buffers.Binary.BinaryPrimitives;

namespace X2Stream.Simulate.Wire;

/// <summary>One end of an association. <paramref name="Tag"/> is what packets to it carry.</summary>
internal readonly record struct Endpoint(uint Address, ushort Port, uint Tag);

/// <summary>Writes SCTP packets as a pcap stream of Ethernet and IPv4 frames, building each in its buffer.</summary>
internal sealed class CaptureWriter
{
    /// <summary>The room for chunks in a packet, under an MTU of 1,500 bytes.</summary>
    public const int MaxChunkBytes = 1500 - Ipv4Bytes - SctpBytes;

    public const int ChunkHeaderBytes = 4;
    private const int FileHeaderBytes = 24, RecordBytes = 16, EthernetBytes = 14, Ipv4Bytes = 20, SctpBytes = 12;
    private const int HeaderBytes = RecordBytes + EthernetBytes + Ipv4Bytes + SctpBytes;

    private readonly Stream _output;
    private readonly byte[] _buffer = new byte[256 << 10];
    private int _length, _packetStart;

    public CaptureWriter(Stream output)
    {
        _output = output;
        WriteUInt32LittleEndian(_buffer, 0xA1B2C3D4);
        WriteUInt32LittleEndian(_buffer.AsSpan(4), 0x0004_0002); // version 2.4
        WriteUInt32LittleEndian(_buffer.AsSpan(16), ushort.MaxValue); // snap length
        WriteUInt32LittleEndian(_buffer.AsSpan(20), 1); // Ethernet
        _length = FileHeaderBytes;
    }

    /// <summary>The time of the frames to come.</summary>
    public long UnixTimeUs { get; set; }

    public long Frames { get; private set; }

    /// <summary>Counted by those who send them.</summary>
    public long Messages { get; set; }

    /// <summary>The bytes flushed.</summary>
    public long Bytes { get; private set; }

    /// <summary>The bytes of chunks that the open packet still takes.</summary>
    public int Room => MaxChunkBytes - (_length - _packetStart - HeaderBytes);

    public void BeginPacket()
    {
        if (_length + HeaderBytes + MaxChunkBytes > _buffer.Length)
        {
            Flush();
        }

        _packetStart = _length;
        _length += HeaderBytes;
    }

    /// <summary>Adds a chunk (RFC 9260 3.2) and returns its value, for the caller to fill.</summary>
    public Span<byte> AddChunk(ChunkType type, int valueBytes, byte flags = 0)
    {
        Span<byte> chunk = _buffer.AsSpan(_length, ChunkHeaderBytes + ((valueBytes + 3) & ~3));
        WriteUInt32BigEndian(chunk[^4..], 0);
        WriteInt32BigEndian(chunk, ((int)type << 24) | (flags << 16) | (ChunkHeaderBytes + valueBytes));
        _length += chunk.Length;
        return chunk.Slice(ChunkHeaderBytes, valueBytes);
    }

    public void EndPacket(Endpoint from, Endpoint to)
    {
        Span<byte> record = _buffer.AsSpan(_packetStart, _length - _packetStart);
        Span<byte> frame = record[RecordBytes..], ip = frame[EthernetBytes..], sctp = ip[Ipv4Bytes..];
        (long seconds, long microseconds) = Math.DivRem(UnixTimeUs, 1_000_000);
        WriteInt64LittleEndian(record, (microseconds << 32) | seconds);
        WriteInt64LittleEndian(record[8..], ((long)frame.Length << 32) | (uint)frame.Length);

        // Locally administered MAC addresses that end in the IP address.
        WriteUInt64BigEndian(frame, (0x0200UL << 48) | ((ulong)to.Address << 16) | 0x0200);
        WriteUInt64BigEndian(frame[8..], ((ulong)from.Address << 32) | 0x0800_0000);

        // Class selector 6, don't fragment, 64 hops, protocol 132.
        uint first = 0x45C0_0000 | (uint)ip.Length, second = ((uint)Frames << 16) | 0x4000, third = 0x4084_0000;
        ulong sum = (ulong)first + second + third + from.Address + to.Address;
        third |= (ushort)~(((sum - 1) % ushort.MaxValue) + 1);
        WriteUInt64BigEndian(ip, ((ulong)first << 32) | second);
        WriteUInt32BigEndian(ip[8..], third);
        WriteUInt64BigEndian(ip[12..], ((ulong)from.Address << 32) | to.Address);

        WriteUInt64BigEndian(sctp, ((ulong)from.Port << 48) | ((ulong)to.Port << 32) | to.Tag);
        WriteUInt32BigEndian(sctp[8..], 0);
        WriteUInt32LittleEndian(sctp[8..], Crc32C(sctp));
        Frames++;
    }

    /// <summary>Call it between packets.</summary>
    public void Flush()
    {
        _output.Write(_buffer, 0, _length);
        _output.Flush();
        Bytes += _length;
        _length = 0;
    }

    // RFC 9260 appendix A. A packet is a whole number of four-byte words.
    private static uint Crc32C(ReadOnlySpan<byte> packet)
    {
        uint crc = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(packet))
        {
            crc = BitOperations.Crc32C(crc, BitConverter.IsLittleEndian ? word : ReverseEndianness(word));
        }

        return ~(packet.Length % 8 == 0 ? crc : BitOperations.Crc32C(crc, ReadUInt32LittleEndian(packet[^4..])));
    }
}
