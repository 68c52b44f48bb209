using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Kafka;
using ZstdSharp;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// A spool file, in little-endian order: <c>X2SPOOL</c>, a version byte and the number of records in 32 bits. Each
/// record has the length and the CRC-32 of its contents, so that damage to one spares the others. The contents are the
/// schema's version, the partition and the rows in 32 bits each; the name and the key, each after its length in 32
/// bits; and the value as one Zstandard frame.
/// </summary>
internal static class SpoolFormat
{
    private const byte Version = 1;
    private const int HeaderBytes = 12, FrameBytes = 8;

    private static ReadOnlySpan<byte> Magic => "X2SPOOL"u8;

    public static void Write(List<KafkaRecord> records, ByteBuffer file)
    {
        using var compressor = new Compressor(level: 1);
        file.Clear();
        file.AddRange(Magic);
        file.Add(Version);
        file.Add(records.Count);
        foreach (KafkaRecord record in records)
        {
            int start = file.Length;
            byte[] name = Encoding.UTF8.GetBytes(record.Name);
            file.AddRange([0, 0, record.Version, record.Partition, record.Rows, name.Length]);
            file.AddRange<byte>(name);
            file.Add(record.Key.Length);
            file.AddRange<byte>(record.Key);
            int compressed = compressor.Wrap(record.Value, file.Room(Compressor.GetCompressBound(record.Value.Length)));
            file.Length += compressed;

            Span<byte> contents = file.Span[(start + FrameBytes)..];
            BinaryPrimitives.WriteInt32LittleEndian(file.Span[start..], contents.Length);
            BinaryPrimitives.WriteUInt32LittleEndian(file.Span[(start + 4)..], Crc32.HashToUInt32(contents));
        }
    }

    /// <summary>Adds every sound record to a list.</summary>
    /// <returns>Null if that was all of them, else what is wrong.</returns>
    public static string? Read(ReadOnlySpan<byte> file, List<KafkaRecord> records)
    {
        if (file.Length < HeaderBytes || !file.StartsWith(Magic))
        {
            return "it does not begin as a spool file does";
        }

        if (file[Magic.Length] != Version)
        {
            return $"it has format version {file[Magic.Length]}, and this release reads version {Version}";
        }

        using var decompressor = new Decompressor();
        file = file[(Magic.Length + 1)..];
        int count = TakeInt32(ref file);
        while (file.Length >= FrameBytes)
        {
            int length = TakeInt32(ref file);
            uint checksum = (uint)TakeInt32(ref file);
            if (length <= 0 || length > file.Length)
            {
                break;
            }

            if (Crc32.HashToUInt32(file[..length]) == checksum)
            {
                records.Add(ReadRecord(file[..length], decompressor));
            }

            file = file[length..];
        }

        return records.Count == count ? null : $"only {records.Count} of its {count} records are sound";
    }

    private static KafkaRecord ReadRecord(ReadOnlySpan<byte> contents, Decompressor decompressor)
    {
        int version = TakeInt32(ref contents), partition = TakeInt32(ref contents), rows = TakeInt32(ref contents);
        string name = Encoding.UTF8.GetString(TakeBytes(ref contents));
        byte[] key = TakeBytes(ref contents);
        byte[] value = new byte[Decompressor.GetDecompressedSize(contents)];
        decompressor.Unwrap(contents, value.AsSpan());
        return new KafkaRecord(name, version, key, value) { Partition = partition, Rows = rows };
    }

    private static int TakeInt32(ref ReadOnlySpan<byte> rest)
    {
        int value = BinaryPrimitives.ReadInt32LittleEndian(rest);
        rest = rest[sizeof(int)..];
        return value;
    }

    private static byte[] TakeBytes(ref ReadOnlySpan<byte> rest)
    {
        int length = TakeInt32(ref rest);
        byte[] bytes = rest[..length].ToArray();
        rest = rest[length..];
        return bytes;
    }
}
