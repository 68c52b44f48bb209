using System.Buffers.Binary;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Captures;

/// <summary>The pcap file (draft-ietf-opsawg-pcap), with the variants that libpcap still reads.</summary>
internal sealed class PcapFormat(CaptureHeader known) : CaptureFormat(known)
{
    public const uint MicrosecondMagic = 0xA1B2C3D4;
    public const int FileHeaderBytes = 24, RecordHeaderBytes = 16;

    /// <summary>Four times the longest frame that tcpdump takes.</summary>
    public const int MostFrameBytes = 1 << 20;

    private const uint NanosecondMagic = 0xA1B23C4D;

    /// <summary>Alexey Kuznetzov's patched tcpdump, whose record header has eight more bytes.</summary>
    private const uint PatchedMagic = 0xA1B2CD34;

    public static bool Begins(ReadOnlySpan<byte> start) =>
        IsMagic(Read32(start, 0, bigEndian: false)) || IsMagic(Read32(start, 0, bigEndian: true));

    /// <summary>The header of a little-endian file of version 2.4 with microseconds.</summary>
    public static byte[] FileHeader(int linkType)
    {
        byte[] header = new byte[FileHeaderBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(header, MicrosecondMagic);
        (header[4], header[6]) = (2, 4);
        BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(16), 256 << 10);
        BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(20), linkType);
        return header;
    }

    public static void WriteRecordHeader(Span<byte> into, long time, int length, int wireLength)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(into, (uint)(time / 1_000_000));
        BinaryPrimitives.WriteInt32LittleEndian(into[4..], (int)(time % 1_000_000));
        BinaryPrimitives.WriteInt32LittleEndian(into[8..], length);
        BinaryPrimitives.WriteInt32LittleEndian(into[12..], wireLength);
    }

    public override int Parse(Block block, ref int at, int end, Span<Frame> frames)
    {
        ReadOnlySpan<byte> bytes = block.Bytes.AsSpan(0, end);
        NeededBytes = 0;
        if (!Header.IsRead && !TryReadHeader(bytes[at..], ref at))
        {
            return 0;
        }

        if (Header.Frames == 0 && !TryMeasureRecordHeader(bytes[at..], isBlockFull: end == block.Bytes.Length))
        {
            return 0;
        }

        (int position, int count, int headerBytes) = (at, 0, Header.RecordHeaderBytes);
        bool swapped = Header.BigEndian == BitConverter.IsLittleEndian;
        while (count < frames.Length && end - position >= headerBytes)
        {
            ReadOnlySpan<byte> record = bytes.Slice(position, RecordHeaderBytes);
            ExpectRecordsAfter(record);
            RecordHeader header = MemoryMarshal.Read<RecordHeader>(record);
            header = swapped ? header.Reversed : header;
            (uint captured, uint wire) = (header.Captured, header.Wire);
            if (Header.Lengths == PcapLengths.WireFirst || (Header.Lengths == PcapLengths.Either && captured > wire))
            {
                (captured, wire) = (wire, captured);
            }

            // Old writers let the two lengths disagree, but never by claiming more than an IP packet can have.
            if (captured > ushort.MaxValue && (captured > MostFrameBytes || captured > wire))
            {
                RefuseLength(captured, wire);
                break;
            }

            if (captured > end - position - headerBytes)
            {
                NeededBytes = headerBytes + (int)captured;
                break;
            }

            ref Frame frame = ref frames[count++];
            Prefetch.Ahead(in frame);
            frame.Block = block;
            frame.Time = header.Seconds * 1_000_000L + (Header.Nanoseconds ? header.Fraction / 1000 : header.Fraction);
            frame.Number = Header.Frames + count;
            frame.Offset = position + headerBytes;
            frame.Length = (int)captured;
            frame.WireLength = wire;
            frame.LinkType = Header.LinkType;
            position += headerBytes + (int)captured;
        }

        at = position;
        Header.Frames += count;
        return count;
    }

    private static bool IsMagic(uint magic) => magic is MicrosecondMagic or NanosecondMagic or PatchedMagic;

    private void RefuseLength(uint captured, uint wire) => Corruption = captured > MostFrameBytes
        ? $"a record claims {captured} bytes, and the limit is {MostFrameBytes}; the file is corrupt"
        : $"a record claims {captured} bytes of a frame of {wire}; the file is corrupt";

    /// <summary>
    /// The tcpdumps of Nokia, Red Hat 6.1 and SuSE 6.3 added to the record header and kept the magic, so only the place
    /// of the second record tells them. False to wait for that, which a stream that pauses is not asked to do.
    /// </summary>
    private bool TryMeasureRecordHeader(ReadOnlySpan<byte> records, bool isBlockFull)
    {
        const int MostAdded = 8, Day = 86_400;
        if (records.Length < RecordHeaderBytes || Read32(records, 8) > MostFrameBytes)
        {
            return true;
        }

        for (int added = 0; added <= MostAdded; added += 4)
        {
            int second = Header.RecordHeaderBytes + added + (int)Read32(records, 8);
            if (records.Length < second + RecordHeaderBytes)
            {
                NeededBytes = isBlockFull ? second + RecordHeaderBytes : 0;
                return !isBlockFull;
            }

            bool isRecord = Read32(records, second + 4) < (Header.Nanoseconds ? 1_000_000_000 : 1_000_000)
                && Read32(records, second + 8) is > 0 and <= MostFrameBytes;
            if (isRecord && (added == 0 || Math.Abs((long)Read32(records, second) - Read32(records, 0)) < Day))
            {
                Header.RecordHeaderBytes += added;
                break;
            }
        }

        return true;
    }

    private bool TryReadHeader(ReadOnlySpan<byte> header, ref int at)
    {
        if (header.Length < FileHeaderBytes)
        {
            return false;
        }

        Header.BigEndian = IsMagic(Read32(header, 0, bigEndian: true));
        (uint magic, int major, int minor) = (Read32(header, 0), Read16(header, 4), Read16(header, 6));
        const int DgUxMajor = 543;
        if (major is not (2 or DgUxMajor))
        {
            Corruption = $"pcap version {major}.{minor} is unknown";
            return false;
        }

        Header.Lengths = major == DgUxMajor || minor < 3 ? PcapLengths.WireFirst
            : minor == 3 ? PcapLengths.Either
            : PcapLengths.CapturedFirst;
        Header.Nanoseconds = magic == NanosecondMagic;
        Header.RecordHeaderBytes = RecordHeaderBytes + (magic == PatchedMagic ? 8 : 0);

        // The upper bits tell of a frame check sequence, which the IP length cuts off anyway. The snap length is
        // ignored, since writers put 0 there, or less than they then write.
        Header.LinkType = (ushort)Read32(header, 20);
        at += FileHeaderBytes;
        return Header.IsRead = true;
    }

    private readonly record struct RecordHeader(uint Seconds, uint Fraction, uint Captured, uint Wire)
    {
        public RecordHeader Reversed => new(
            BinaryPrimitives.ReverseEndianness(Seconds), BinaryPrimitives.ReverseEndianness(Fraction),
            BinaryPrimitives.ReverseEndianness(Captured), BinaryPrimitives.ReverseEndianness(Wire));
    }
}
