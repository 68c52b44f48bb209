using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Pipeline.Version1;

/// <summary>How far a watched capture had been read, in a version 1 checkpoint.</summary>
internal static class PositionImport
{
    public static FramePosition ReadPosition(this BinaryReader reader) => new(
        new ReaderPosition(reader.ReadInt64(), (CaptureState)reader.ReadByte(), reader.ReadString(),
            ReadHeader(reader)),
        reader.ReadInt64(),
        reader.ReadInt64(),
        reader.ReadList(() => new StoredFrame(
            reader.ReadInt64(), reader.ReadInt64(), reader.ReadUInt32(), reader.ReadInt32(),
            reader.ReadArray<byte>())));

    private static CaptureHeader? ReadHeader(BinaryReader reader)
    {
        (bool exists, var header) = (reader.ReadBoolean(), new CaptureHeader { IsPcapng = reader.ReadBoolean() });
        if (!exists)
        {
            return null;
        }

        (header.IsRead, header.BigEndian) = (reader.ReadBoolean(), reader.ReadBoolean());
        header.Frames = reader.ReadInt64();
        if (header.IsPcapng)
        {
            header.Interfaces.AddRange(reader.ReadArray<OldInterface>().Select(old =>
                new PcapngInterface(old.LinkType, old.SnapLength, old.Resolution, old.OffsetSeconds)));
        }
        else
        {
            (header.LinkType, header.RecordHeaderBytes) = (reader.ReadInt32(), reader.ReadInt32());
            (header.Nanoseconds, header.Lengths) = (reader.ReadBoolean(), (PcapLengths)reader.ReadByte());
        }

        return header;
    }

    private readonly record struct OldInterface(int LinkType, uint SnapLength, byte Resolution, long OffsetSeconds);
}
