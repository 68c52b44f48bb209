using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Captures;

/// <summary>A packet record. It owns one reference to its block.</summary>
internal struct Frame
{
    /// <summary>The time of a frame that has none, or none that a calendar can show.</summary>
    public const long NoTime = long.MaxValue;

    /// <summary>The start of the year 9999, which leaves room to add a timeout.</summary>
    public const long LatestTime = 253_370_764_800_000_000;

    /// <summary>The link type of a record that contradicts itself.</summary>
    public const int Damaged = -1;

    public Block Block;

    /// <summary>Microseconds since the Unix epoch.</summary>
    public long Time;

    /// <summary>The place in its capture, from 1.</summary>
    public long Number;

    public int Offset, Length;

    /// <summary>The length on the wire, which is more than <see cref="Length"/> where the frame was sliced.</summary>
    public uint WireLength;

    public int LinkType;

    /// <summary>Set by <see cref="Dissect"/>.</summary>
    public PacketLayout Layout;

    public readonly ReadOnlySpan<byte> Bytes => Block.Bytes.AsSpan(Offset, Length);

    public static void Dissect(Span<Frame> frames)
    {
        foreach (ref Frame frame in frames)
        {
            frame.Layout.DissectFrame(
                frame.Block.Bytes, frame.Offset, frame.Length, frame.LinkType, frame.WireLength > frame.Length);
        }
    }
}

/// <summary>Names a frame: its capture's index in the feed, and its number there.</summary>
internal readonly record struct FrameId(int Source, long Number);
