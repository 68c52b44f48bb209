using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Ordering;

/// <summary>A position in version 1 of the stored state.</summary>
internal static class PositionCoding
{
    public static void Save(this FrameSource source, BinaryWriter writer) => source.Position.Save(writer);

    public static void Restore(this FrameSource source, BinaryReader reader, BlockWriter copies) =>
        source.Seek(ReadPosition(reader), copies);

    public static void Save(this FramePosition position, BinaryWriter writer)
    {
        writer.Write(position.Reader.Offset);
        writer.Write((byte)position.Reader.State);
        writer.Write(position.Reader.Cause);
        writer.Write(position.Reader.Header is not null);
        writer.Write(position.Reader.Header is { IsPcapng: true });
        if (position.Reader.Header is { } header)
        {
            writer.Write(header.IsRead);
            writer.Write(header.BigEndian);
            writer.Write(header.Frames);
            if (header.IsPcapng)
            {
                writer.WriteArray<PcapngInterface>(header.Interfaces.ToArray());
            }
            else
            {
                writer.Write(header.LinkType);
                writer.Write(header.RecordHeaderBytes);
                writer.Write(header.Nanoseconds);
                writer.Write((byte)header.Lengths);
            }
        }

        writer.Write(position.Newest);
        writer.Write(position.Previous);
        writer.Write(position.Unread.Count);
        foreach (StoredFrame frame in position.Unread)
        {
            writer.Write(frame.Time);
            writer.Write(frame.Number);
            writer.Write(frame.WireLength);
            writer.Write(frame.LinkType);
            writer.WriteArray<byte>(frame.Bytes);
        }
    }

    public static FramePosition ReadPosition(this BinaryReader reader) => new(
        new ReaderPosition(reader.ReadInt64(), (CaptureState)reader.ReadByte(), reader.ReadString(), ReadHeader(reader)),
        reader.ReadInt64(),
        reader.ReadInt64(),
        [
            .. Enumerable.Range(0, reader.ReadCount()).Select(_ => new StoredFrame(
                reader.ReadInt64(), reader.ReadInt64(), reader.ReadUInt32(), reader.ReadInt32(),
                reader.ReadArray<byte>())),
        ]);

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
            header.Interfaces.AddRange(reader.ReadArray<PcapngInterface>());
        }
        else
        {
            (header.LinkType, header.RecordHeaderBytes) = (reader.ReadInt32(), reader.ReadInt32());
            (header.Nanoseconds, header.Lengths) = (reader.ReadBoolean(), (PcapLengths)reader.ReadByte());
        }

        return header;
    }
}
