using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Captures;

/// <summary>The framing of a capture file, and what its headers have said so far.</summary>
internal abstract class CaptureFormat
{
    /// <summary>Why the record at which <see cref="Parse"/> stopped can never be read.</summary>
    public string? Corruption { get; protected set; }

    /// <summary>Whether the file's own header has been read.</summary>
    public bool HasHeader { get; protected set; }

    public long Frames { get; protected set; }

    protected bool BigEndian { get; set; }

    /// <summary>The format that begins with these four bytes, if any.</summary>
    public static CaptureFormat? Recognise(ReadOnlySpan<byte> start) =>
        PcapngFormat.Begins(start) ? new PcapngFormat() : PcapFormat.Begins(start) ? new PcapFormat() : null;

    /// <summary>
    /// Reads the whole records from <paramref name="at"/> to <paramref name="end"/> that fit into
    /// <paramref name="frames"/>, and returns the number of frames. The caller retains the block for them.
    /// </summary>
    public abstract int Parse(Block block, ref int at, int end, Span<Frame> frames);

    public virtual void Save(BinaryWriter writer)
    {
        writer.Write(HasHeader);
        writer.Write(BigEndian);
        writer.Write(Frames);
    }

    public virtual void Restore(BinaryReader reader) =>
        (HasHeader, BigEndian, Frames) = (reader.ReadBoolean(), reader.ReadBoolean(), reader.ReadInt64());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static uint Read32(ReadOnlySpan<byte> bytes, int at, bool bigEndian)
    {
        uint value = BinaryPrimitives.ReadUInt32LittleEndian(bytes.Slice(at, 4));
        return bigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;
    }

    protected uint Read32(ReadOnlySpan<byte> bytes, int at) => Read32(bytes, at, BigEndian);

    protected ushort Read16(ReadOnlySpan<byte> bytes, int at) => BigEndian
        ? BinaryPrimitives.ReadUInt16BigEndian(bytes[at..])
        : BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);
}
