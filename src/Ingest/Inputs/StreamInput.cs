using System.Buffers.Binary;
using System.IO.Compression;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Ingest.Inputs;

/// <summary>A blocking stream, unpacked where its first bytes are those of gzip or zstd.</summary>
/// <param name="stream">The stream, as it is stored.</param>
/// <param name="leaveOpen">Whether the stream is someone else's to dispose.</param>
/// <param name="progress">Hears how many stored bytes each read took.</param>
internal sealed class StreamInput(Stream stream, bool leaveOpen = false, Action<int>? progress = null) : Input
{
    /// <summary>Every level up to <c>zstd --ultra -20</c> fits; a hostile header could ask for gigabytes.</summary>
    private const int ZstdWindowLog = 25;

    /// <summary>A decompressor that meets damage loses the output of that call, so each call asks for little.</summary>
    private const int UnpackStepBytes = 8 << 10;

    private Stream? _content;
    private bool _packed;

    public static bool IsPacked(ReadOnlySpan<byte> start) => IsGzip(start) || IsZstd(start);

    public override int Read(Span<byte> into)
    {
        try
        {
            _content ??= Open();
            return _content.Read(_packed ? into[..Math.Min(into.Length, UnpackStepBytes)] : into);
        }
        catch (Exception error) when (error is ZstdException or InvalidDataException)
        {
            throw new InvalidDataException(error is ZstdException
                ? $"the zstd data cannot be unpacked ({error.Message})"
                : "the gzip data is corrupt", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    /// <summary>Goes to an offset in the unpacked bytes. Call it before the first read.</summary>
    public void Skip(long bytes)
    {
        _content ??= Open();
        if (!_packed && stream.CanSeek)
        {
            stream.Position = bytes;
            _content = new Replayed([], stream, progress);
            return;
        }

        Span<byte> discarded = stackalloc byte[UnpackStepBytes];
        for (int read = 1; bytes > 0 && read > 0; bytes -= read)
        {
            read = Read(discarded[..(int)Math.Min(bytes, discarded.Length)]);
        }
    }

    public override void Dispose()
    {
        _content?.Dispose();
        if (!leaveOpen)
        {
            stream.Dispose();
        }
    }

    // RFC 1952 2.3.1
    private static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    // RFC 8878 3.1.1, and the skippable frames of 3.1.2, with which pzstd begins
    private static bool IsZstd(ReadOnlySpan<byte> start) =>
        BinaryPrimitives.TryReadUInt32LittleEndian(start, out uint magic)
        && (magic == 0xFD2FB528 || magic >> 4 == 0x184D2A5);

    private Stream Open()
    {
        byte[] start = new byte[4];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        var whole = new Replayed(start, stream, progress);
        _packed = IsPacked(start);
        if (!IsZstd(start))
        {
            return _packed ? new GZipStream(whole, CompressionMode.Decompress) : whole;
        }

        var zstd = new DecompressionStream(whole, bufferSize: 16 << 10);
        zstd.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, ZstdWindowLog);
        return zstd;
    }

    /// <summary>A stream with its first bytes put back, since a pipe cannot seek.</summary>
    private sealed class Replayed(byte[] start, Stream rest, Action<int>? progress) : ReadOnlyStream
    {
        private int _replayed;

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(buffer.Length, start.Length - _replayed);
            start.AsSpan(_replayed, count).CopyTo(buffer);
            _replayed += count;
            count = count > 0 ? count : rest.Read(buffer);
            progress?.Invoke(count);
            return count;
        }
    }
}
