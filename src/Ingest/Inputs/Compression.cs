using System.IO.Compression;
using K4os.Compression.LZ4.Streams;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Ingest.Inputs;

/// <summary>A kind of compressed stream. A new one needs only its line in <see cref="All"/>.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Begins">Whether four bytes begin it.</param>
/// <param name="Open">Gives its decompressor, which may leave the stream open or not.</param>
/// <param name="Resumes">Whether that can go on after the end of a file that then grows.</param>
internal sealed record Compression(
    string Name, Func<ReadOnlySpan<byte>, bool> Begins, Func<Stream, UnpackLimits, Stream> Open, bool Resumes = false)
{
    public const int MagicBytes = 4;

    private static readonly Compression[] All =
    [
        // RFC 1952 2.3.1
        new("gzip", start => start is [0x1F, 0x8B, ..],
            (stream, _) => new GZipStream(stream, CompressionMode.Decompress), Resumes: true),

        // RFC 8878 3.1.1, and the skippable frames of 3.1.2, with which pzstd begins
        new("zstd", start => start is [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..],
            OpenZstd, Resumes: true),
        new("xz", start => start is [0xFD, 0x37, 0x7A, 0x58, ..], (stream, _) => new XZStream(stream)),
        new("bzip2", start => start is [0x42, 0x5A, 0x68, >= 0x31 and <= 0x39, ..], (stream, _) =>
            BZip2Stream.Create(stream, SharpCompress.Compressors.CompressionMode.Decompress, true, leaveOpen: true)),
        new("lz4", start => start is [0x04, 0x22, 0x4D, 0x18, ..],
            (stream, _) => LZ4Stream.Decode(stream, leaveOpen: true, interactive: true)),
    ];

    public static Compression? Of(ReadOnlySpan<byte> start)
    {
        foreach (Compression compression in All)
        {
            if (compression.Begins(start))
            {
                return compression;
            }
        }

        return null;
    }

    /// <summary>Takes off every layer of compression. Disposing the result disposes the stream.</summary>
    /// <param name="stream">The stream.</param>
    /// <param name="limits">The limits of the file that it is a part of.</param>
    /// <param name="depth">The layers around the stream, and then those around the result.</param>
    public static PeekableStream Remove(PeekableStream stream, UnpackLimits limits, ref int depth)
    {
        while (Of(stream.Peek(MagicBytes)) is { } compression)
        {
            UnpackLimits.CheckDepth(++depth);
            if (limits.IsStrict && (depth > 1 || !compression.Resumes))
            {
                throw new InvalidDataException(
                    $"a stream may have one layer of gzip or zstd; this has {compression.Name}");
            }

            var content = new DecompressedStream(compression, stream, limits);
            stream = new PeekableStream(content, progress: limits.AddUnpacked);
        }

        return stream;
    }

    private static DecompressionStream OpenZstd(Stream stream, UnpackLimits limits)
    {
        var zstd = new DecompressionStream(stream, bufferSize: 16 << 10);
        zstd.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, limits.ZstdWindowLog);
        return zstd;
    }
}
