using System.Buffers.Binary;
using System.IO.Compression;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Ingest.Inputs;

/// <summary>A blocking stream, unpacked where its first bytes are those of gzip or zstd.</summary>
/// <param name="stream">The stream, as it is stored.</param>
/// <param name="leaveOpen">Whether the stream is someone else's to dispose.</param>
/// <param name="progress">Hears how many stored bytes each read took.</param>
internal sealed class StreamInput(Stream stream, bool leaveOpen = false, Action<long>? progress = null) : Input
{
    /// <summary>A decompressor that meets damage loses the output of that call, so each call asks for little.</summary>
    private const int UnpackStepBytes = 8 << 10;

    private Stream? _content;
    private bool _packed;
    private long _bytesToSkip;

    /// <summary>Every level up to <c>zstd --ultra -20</c> fits; a hostile header could ask for gigabytes.</summary>
    public int ZstdWindowLog { get; init; } = 25;

    // RFC 1952 2.3.1
    public static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    public static bool IsPacked(ReadOnlySpan<byte> start) => IsGzip(start) || IsZstd(start);

    public override int Read(Span<byte> into)
    {
        try
        {
            _content ??= Open();
            into = _packed ? into[..Math.Min(into.Length, UnpackStepBytes)] : into;
            for (int skipped; _bytesToSkip > 0; _bytesToSkip -= skipped)
            {
                if ((skipped = _content.Read(into[..(int)Math.Min(_bytesToSkip, into.Length)])) == 0)
                {
                    return 0;
                }
            }

            return _content.Read(into);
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

    public override void StartAt(long offset) => _bytesToSkip = offset;

    public override void Dispose()
    {
        _content?.Dispose();
        if (!leaveOpen)
        {
            stream.Dispose();
        }
    }

    // RFC 8878 3.1.1, and the skippable frames of 3.1.2, with which pzstd begins
    private static bool IsZstd(ReadOnlySpan<byte> start) =>
        BinaryPrimitives.TryReadUInt32LittleEndian(start, out uint magic)
        && (magic == 0xFD2FB528 || magic >> 4 == 0x184D2A5);

    private Stream Open()
    {
        byte[] start = new byte[4];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        _packed = IsPacked(start);
        if (!_packed && _bytesToSkip > 0 && stream.CanSeek)
        {
            stream.Position += _bytesToSkip - start.Length;
            progress?.Invoke(_bytesToSkip);
            (start, _bytesToSkip) = ([], 0);
        }

        var whole = new Replayed(start, stream, progress);
        if (!IsZstd(start))
        {
            return _packed ? new GZipStream(whole, CompressionMode.Decompress) : whole;
        }

        var zstd = new DecompressionStream(whole, bufferSize: 16 << 10);
        zstd.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, ZstdWindowLog);
        return zstd;
    }

    /// <summary>A stream with its first bytes put back, since a pipe cannot seek.</summary>
    private sealed class Replayed(byte[] start, Stream rest, Action<long>? progress) : ReadOnlyStream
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
