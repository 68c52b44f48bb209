using System.Buffers.Binary;
using System.IO.Compression;
using static X2Stream.Ingest.Tests.Wire.Bytes;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>A frame, and its time in microseconds after <see cref="Files.Start"/>.</summary>
internal readonly record struct Timed(long Time, byte[] Frame);

/// <summary>Capture files in one byte order.</summary>
internal sealed class Files(bool bigEndian)
{
    public const long Ms = 1000, Second = 1_000_000, Start = 1_700_000_000 * Second;

    public static Files Little { get; } = new(bigEndian: false);

    public static Files Big { get; } = new(bigEndian: true);

    public static byte[] Pcap(IEnumerable<Timed> frames, int linkType = 1) =>
        Joined(frames.Select(frame => Little.Record(frame)).Prepend(Little.Header(linkType)));

    public static byte[] Gzip(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static byte[] Zstd(byte[] content)
    {
        using var zstd = new ZstdSharp.Compressor();
        return zstd.Wrap(content).ToArray();
    }

    public byte[] Short(long value) => bigEndian ? U16(value) : [(byte)value, (byte)(value >> 8)];

    public byte[] Word(long value) => bigEndian ? U32(value) : U32(BinaryPrimitives.ReverseEndianness((uint)value));

    public byte[] Header(long linkType = 1, long magic = 0xA1B2C3D4, int minor = 4, int snapLength = 65535) =>
        [.. Word(magic), .. Short(2), .. Short(minor), .. Zeros(8), .. Word(snapLength), .. Word(linkType)];

    public byte[] Record(Timed timed, int ticksPerUs = 1, int? firstLength = null, int? secondLength = null) =>
    [
        .. Word((Start + timed.Time) / Second), .. Word((Start + timed.Time) % Second * ticksPerUs),
        .. Word(firstLength ?? timed.Frame.Length), .. Word(secondLength ?? timed.Frame.Length), .. timed.Frame,
    ];

    public byte[] Block(long type, byte[] body) =>
        [.. Word(type), .. Word(Padded(body).Length + 12), .. Padded(body), .. Word(Padded(body).Length + 12)];

    public byte[] Section() => Block(0x0A0D0D0A, [.. Word(0x1A2B3C4D), .. Short(1), 0, 0, .. Word(-1), .. Word(-1)]);

    public byte[] Interface(int linkType = 1, int resolution = 6, long offsetSeconds = 0) => Block(1,
    [
        .. Short(linkType), .. Zeros(6), .. Short(9), .. Short(1), (byte)resolution, 0, 0, 0, .. Short(14), .. Short(8),
        .. Word(bigEndian ? offsetSeconds >> 32 : offsetSeconds),
        .. Word(bigEndian ? offsetSeconds : offsetSeconds >> 32),
    ]);

    public byte[] Enhanced(long ticks, byte[] frame, int index = 0) =>
        Block(6, [.. Word(index), .. Packet(ticks, frame)]);

    public byte[] Obsolete(long ticks, byte[] frame) => Block(2, [.. Short(0), .. Short(3), .. Packet(ticks, frame)]);

    public byte[] Simple(byte[] frame) => Block(3, [.. Word(frame.Length), .. frame]);

    private byte[] Packet(long ticks, byte[] frame) =>
        [.. Word(ticks >> 32), .. Word(ticks), .. Word(frame.Length), .. Word(frame.Length), .. frame];
}
