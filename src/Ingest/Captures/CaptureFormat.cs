using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Captures;

/// <summary>The framing of a capture file.</summary>
internal abstract class CaptureFormat(CaptureHeader header)
{
    /// <summary>Why the record at which <see cref="Parse"/> stopped can never be read.</summary>
    public string? Corruption { get; protected set; }

    public CaptureHeader Header { get; } = header;

    /// <summary><see cref="Parse"/> cannot go on from where it stopped with fewer bytes than these.</summary>
    public int NeededBytes { get; protected set; }

    /// <summary>The format that begins with these four bytes, if any.</summary>
    public static CaptureFormat? Recognise(ReadOnlySpan<byte> start) =>
        PcapngFormat.Begins(start) || PcapFormat.Begins(start)
            ? Of(new CaptureHeader { IsPcapng = PcapngFormat.Begins(start) })
            : null;

    public static CaptureFormat Of(CaptureHeader header) =>
        header.IsPcapng ? new PcapngFormat(header) : new PcapFormat(header);

    /// <summary>
    /// Reads the whole records from <paramref name="at"/> to <paramref name="end"/> that fit into
    /// <paramref name="frames"/>, and returns the number of frames. The caller retains the block for them.
    /// </summary>
    public abstract int Parse(Block block, ref int at, int end, Span<Frame> frames);

    /// <summary>
    /// Asks for about one record's worth of lines, a few records on. Each header's place depends on the one before, so
    /// without this a walk over records waits for every line in turn.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void ExpectRecordsAfter(ReadOnlySpan<byte> record)
    {
        ref byte start = ref MemoryMarshal.GetReference(record);
        Prefetch.Line(in start, 2048);
        Prefetch.Line(in start, 2048 + 64);
        Prefetch.Line(in start, 2048 + 128);
        Prefetch.Line(in start, 2048 + 192);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static uint Read32(ReadOnlySpan<byte> bytes, int at, bool bigEndian)
    {
        uint value = BinaryPrimitives.ReadUInt32LittleEndian(bytes.Slice(at, 4));
        return bigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;
    }

    protected uint Read32(ReadOnlySpan<byte> bytes, int at) => Read32(bytes, at, Header.BigEndian);

    protected ushort Read16(ReadOnlySpan<byte> bytes, int at) => Header.BigEndian
        ? BinaryPrimitives.ReadUInt16BigEndian(bytes[at..])
        : BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);
}
