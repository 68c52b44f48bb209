namespace X2Stream.Ingest.Inputs;

/// <summary>A blocking stream, unpacked where its first bytes are those of a <see cref="Compression"/>.</summary>
/// <param name="stream">The stream, as it is stored.</param>
/// <param name="leaveOpen">Whether the stream is someone else's to dispose.</param>
/// <param name="progress">Hears how many stored bytes each read took.</param>
internal sealed class StreamInput(Stream stream, bool leaveOpen = false, Action<long>? progress = null) : Input
{
    private PeekableStream? _content;
    private long _bytesToSkip;

    public int ZstdWindowLog { get; init; } = UnpackLimits.UsualZstdWindowLog;

    /// <summary>Whether the first read found it compressed.</summary>
    public bool IsCompressed { get; private set; }

    public static bool IsPacked(ReadOnlySpan<byte> start) => Compression.Of(start) is not null;

    public override int Read(Span<byte> into)
    {
        try
        {
            _content ??= Open();
            _bytesToSkip = _bytesToSkip > 0 && _content.TrySkip(_bytesToSkip) ? 0 : _bytesToSkip;
            for (int skipped; _bytesToSkip > 0; _bytesToSkip -= skipped)
            {
                if ((skipped = _content.Read(into[..(int)Math.Min(_bytesToSkip, into.Length)])) == 0)
                {
                    return 0;
                }
            }

            return _content.Read(into);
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

    private PeekableStream Open()
    {
        (var limits, int depth) = (new UnpackLimits { ZstdWindowLog = ZstdWindowLog }, 0);
        PeekableStream content = Compression.Remove(
            new PeekableStream(stream, leaveOpen: true, limits.AddStored + progress), limits, ref depth);
        IsCompressed = depth > 0;
        return content;
    }
}
