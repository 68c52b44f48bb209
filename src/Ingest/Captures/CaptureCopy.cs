using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Captures;

/// <summary>Copies chosen frames into a new capture, in time order: pcap, or pcapng where link types differ.</summary>
internal static class CaptureCopy
{
    /// <summary>Reads the captures again, and returns how many frames it wrote.</summary>
    /// <exception cref="IOException">A capture that is needed was a pipe.</exception>
    public static int Write(IReadOnlyList<CapturePath> captures, IEnumerable<FrameId> wanted, Stream output)
    {
        List<Copy> frames = [.. wanted.GroupBy(frame => frame.Source, frame => frame.Number)
            .OrderBy(numbers => numbers.Key)
            .SelectMany(numbers => Read(captures[numbers.Key], [.. numbers]))
            .OrderBy(frame => frame.Time)];
        List<int> linkTypes = [.. frames.Select(frame => frame.LinkType).Distinct()];
        using var writer = new BinaryWriter(output, System.Text.Encoding.UTF8, leaveOpen: true);
        if (linkTypes.Count > 1 || frames.Any(frame => frame.Time / 1_000_000 > uint.MaxValue))
        {
            WritePcapng(writer, frames, linkTypes);
        }
        else
        {
            WritePcap(writer, frames, linkTypes.FirstOrDefault(defaultValue: 1));
        }

        return frames.Count;
    }

    private static List<Copy> Read(CapturePath capture, HashSet<long> numbers)
    {
        if (capture.Bytes is null)
        {
            throw new IOException($"{capture.Name}: a pipe cannot be read twice; save it to a file to copy its frames");
        }

        using var reader = new CaptureReader(capture.Open(new OpenFiles()), new BlockPool());
        List<Copy> copies = [];
        var run = new Frame[256];
        long time = 0;
        for (int count; copies.Count < numbers.Count && (count = reader.Read(run)) > 0;)
        {
            foreach (Frame frame in run.AsSpan(0, count))
            {
                time = frame.Time == Frame.NoTime ? time : frame.Time;
                if (numbers.Contains(frame.Number))
                {
                    copies.Add(new Copy(time, frame.LinkType, frame.WireLength, frame.Bytes.ToArray()));
                }

                frame.Block.Release();
            }
        }

        return copies;
    }

    private static void WritePcap(BinaryWriter writer, List<Copy> frames, int linkType)
    {
        writer.Write(PcapFormat.FileHeader(linkType));
        foreach (Copy frame in frames)
        {
            (long seconds, long microseconds) = Math.DivRem(frame.Time, 1_000_000);
            WriteWords(writer, (uint)seconds, (uint)microseconds, (uint)frame.Bytes.Length, frame.WireLength);
            writer.Write(frame.Bytes);
        }
    }

    private static void WritePcapng(BinaryWriter writer, List<Copy> frames, List<int> linkTypes)
    {
        const uint Version = 1, UnknownLength = uint.MaxValue;
        WriteWords(writer, PcapngFormat.SectionBlock, 28, PcapngFormat.ByteOrderMagic, Version);
        WriteWords(writer, UnknownLength, UnknownLength, 28);
        foreach (int linkType in linkTypes)
        {
            WriteWords(writer, PcapngFormat.InterfaceBlock, 20, (ushort)linkType, 0, 20);
        }

        foreach (Copy frame in frames)
        {
            int padding = -frame.Bytes.Length & 3;
            uint length = (uint)(32 + frame.Bytes.Length + padding);
            WriteWords(writer, PcapngFormat.EnhancedBlock, length, (uint)linkTypes.IndexOf(frame.LinkType));
            WriteWords(writer, (uint)(frame.Time >> 32), (uint)frame.Time, (uint)frame.Bytes.Length, frame.WireLength);
            writer.Write(frame.Bytes);
            writer.Write(new byte[padding]);
            writer.Write(length);
        }
    }

    private static void WriteWords(BinaryWriter writer, params ReadOnlySpan<uint> words)
    {
        foreach (uint word in words)
        {
            writer.Write(word);
        }
    }

    private sealed record Copy(long Time, int LinkType, uint WireLength, byte[] Bytes);
}
