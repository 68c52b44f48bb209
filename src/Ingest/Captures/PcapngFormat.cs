using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Captures;

/// <summary>The pcapng file. Clause numbers are those of draft-ietf-opsawg-pcapng.</summary>
internal sealed class PcapngFormat(CaptureHeader known) : CaptureFormat(known)
{
    public const uint SectionBlock = 0x0A0D0D0A, InterfaceBlock = 1, EnhancedBlock = 6, ByteOrderMagic = 0x1A2B3C4D;
    public const int MostBlockBytes = 16 << 20, MostInterfaces = 1 << 16;

    private const uint ObsoleteBlock = 2, SimpleBlock = 3;
    private const int FramingBytes = 12;

    private readonly List<PcapngInterface> _interfaces = known.Interfaces;

    public static bool Begins(ReadOnlySpan<byte> start) => Read32(start, 0, bigEndian: false) == SectionBlock;

    public override int Parse(Block block, ref int at, int end, Span<Frame> frames)
    {
        int count = 0;
        while (count < frames.Length && TryMeasure(block.Bytes.AsSpan(at, end - at), out uint type, out int length))
        {
            ReadOnlySpan<byte> body = block.Bytes.AsSpan(at + 8, length - FramingBytes);
            ExpectRecordsAfter(body);
            if (type is EnhancedBlock or ObsoleteBlock or SimpleBlock)
            {
                ref Frame frame = ref frames[count++];
                Prefetch.Ahead(in frame);
                frame.Block = block;
                frame.Number = ++Header.Frames;
                frame.Offset = at + 8;
                if (!(type == SimpleBlock ? TryReadSimple(body, ref frame) : TryReadPacket(type, body, ref frame)))
                {
                    (frame.Time, frame.Length, frame.WireLength, frame.LinkType) = (Frame.NoTime, 0, 0, Frame.Damaged);
                }
            }
            else if (type is SectionBlock or InterfaceBlock && count > 0)
            {
                // The header that a caller sees must be that of all the frames that it gets.
                break;
            }
            else if ((type == SectionBlock && !TryBeginSection(body)) || (type == InterfaceBlock && !TryAdd(body)))
            {
                break;
            }

            at += length;
        }

        return count;
    }

    // 3.1: a block has its length at both ends.
    private bool TryMeasure(ReadOnlySpan<byte> bytes, out uint type, out int length)
    {
        (type, length, NeededBytes) = (0, 0, 0);
        if (bytes.Length < FramingBytes)
        {
            return false;
        }

        type = Read32(bytes, 0);
        if (type == SectionBlock)
        {
            Header.BigEndian = Read32(bytes, 8, bigEndian: true) == ByteOrderMagic;
            if (Read32(bytes, 8) != ByteOrderMagic)
            {
                return Refuse("a pcapng section has no byte-order magic");
            }
        }

        uint claimed = Read32(bytes, 4);
        if (claimed is < FramingBytes or > MostBlockBytes)
        {
            return RefuseLength(claimed);
        }

        // Some old writers leave the padding out of the length, and Wireshark reads their files.
        NeededBytes = length = (int)(claimed + 3) & ~3;
        return bytes.Length >= length
            && ((Read32(bytes, length - 4) + 3 & ~3) == length
                || Refuse("the lengths at the two ends of a block differ; the file is corrupt"));
    }

    // 4.3, and appendix A, where the interface has only 16 bits
    private bool TryReadPacket(uint type, ReadOnlySpan<byte> body, ref Frame frame)
    {
        const int HeaderBytes = 20;
        if (body.Length < HeaderBytes)
        {
            return false;
        }

        uint index = type == EnhancedBlock ? Read32(body, 0) : Read16(body, 0), captured = Read32(body, 12);
        if (index >= _interfaces.Count || captured > body.Length - HeaderBytes)
        {
            return false;
        }

        PcapngInterface source = _interfaces[(int)index];
        frame.Time = source.ToTime((ulong)Read32(body, 4) << 32 | Read32(body, 8));
        frame.Offset += HeaderBytes;
        frame.Length = (int)captured;
        frame.WireLength = Read32(body, 16);
        frame.LinkType = source.LinkType;
        return true;
    }

    // 4.4
    private bool TryReadSimple(ReadOnlySpan<byte> body, ref Frame frame)
    {
        if (body.Length < 4 || _interfaces.Count == 0)
        {
            return false;
        }

        uint snapLength = _interfaces[0].SnapLength is 0 ? uint.MaxValue : _interfaces[0].SnapLength;
        frame.Time = Frame.NoTime;
        frame.Offset += 4;
        frame.WireLength = Read32(body, 0);
        frame.Length = (int)Math.Min(Math.Min(frame.WireLength, snapLength), body.Length - 4);
        frame.LinkType = _interfaces[0].LinkType;
        return true;
    }

    // 4.1
    private bool TryBeginSection(ReadOnlySpan<byte> body)
    {
        if (body.Length < 16 || Read16(body, 4) != 1)
        {
            return Refuse("a pcapng section header is too short, or of an unknown version");
        }

        _interfaces.Clear();
        return Header.IsRead = true;
    }

    // 4.2
    private bool TryAdd(ReadOnlySpan<byte> body)
    {
        if (body.Length < 8 || _interfaces.Count == MostInterfaces)
        {
            return Refuse($"an interface block is too short, or a section has more than {MostInterfaces} of them");
        }

        const int EndOfOptions = 0, ResolutionOption = 9, OffsetOption = 14;
        var added = new PcapngInterface(Read16(body, 0), Read32(body, 4), PcapngInterface.Microseconds, 0);
        for (int at = 8; at + 4 <= body.Length;)
        {
            (int code, int length) = (Read16(body, at), Read16(body, at + 2));
            at += 4;
            if (code == EndOfOptions || length > body.Length - at)
            {
                break;
            }

            if (code == ResolutionOption && length == 1)
            {
                added = added with { Resolution = body[at] };
            }
            else if (code == OffsetOption && length == 8)
            {
                (long first, long second) = (Read32(body, at), Read32(body, at + 4));
                long seconds = Header.BigEndian ? first << 32 | second : second << 32 | first;
                added = added with { OffsetSeconds = seconds };
            }

            at += (length + 3) & ~3;
        }

        _interfaces.Add(added);
        return true;
    }

    private bool RefuseLength(uint claimed) =>
        Refuse($"a block claims {claimed} bytes, outside {FramingBytes} to {MostBlockBytes}; the file is corrupt");

    private bool Refuse(string cause)
    {
        Corruption = cause;
        return false;
    }
}
