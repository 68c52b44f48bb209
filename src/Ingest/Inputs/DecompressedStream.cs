namespace X2Stream.Ingest.Inputs;

/// <summary>
/// Makes every decompressor behave alike: it reads streams that were joined, throws <see cref="EndOfStreamException"/>
/// where its input is cut short, and <see cref="InvalidDataException"/> where that is corrupt.
/// </summary>
internal sealed class DecompressedStream(Compression compression, PeekableStream stored, UnpackLimits limits)
    : ReadOnlyStream
{
    /// <summary>
    /// A decompressor that meets damage loses the output of that call. So each call asks for little, and for the same
    /// however much the reader wants.
    /// </summary>
    private const int StepBytes = 8 << 10;

    private Stream? _decompressor;
    private Exception? _failure;
    private byte[]? _step;
    private Memory<byte> _rest;

    public override int Read(Span<byte> buffer)
    {
        if (_rest.IsEmpty && buffer.Length >= StepBytes)
        {
            return Step(buffer[..StepBytes]);
        }

        _rest = _rest.IsEmpty ? (_step ??= new byte[StepBytes]).AsMemory(0, Step(_step)) : _rest;
        int count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _decompressor?.Dispose();
        stored.Dispose();
        base.Dispose(disposing);
    }

    private int Step(Span<byte> buffer)
    {
        try
        {
            while (_failure is null)
            {
                _decompressor ??= compression.Open(stored, limits);
                int count = _decompressor.Read(buffer);
                if (count > 0 || compression.Resumes || !IsFollowedByAnother())
                {
                    return count;
                }

                _decompressor = null;
            }
        }
        catch (Exception error) when (error is not (UnpackLimitException or ObjectDisposedException)
            && error.GetType() != typeof(IOException))
        {
            // The libraries throw whatever damage leads them to, down to IndexOutOfRangeException.
            bool isCut = error is EndOfStreamException || (stored.HasEnded && !compression.Resumes);
            Exception failure = isCut
                ? new EndOfStreamException($"the {compression.Name} data is cut off", error)
                : new InvalidDataException($"the {compression.Name} data is corrupt, or needs too much memory", error);
            _failure = isCut && compression.Resumes ? null : failure;
            throw failure;
        }

        throw _failure;
    }

    /// <summary>xz allows zeros between its streams.</summary>
    private bool IsFollowedByAnother()
    {
        while (stored.Peek(1) is [0])
        {
            stored.ReadByte();
        }

        return compression.Begins(stored.Peek(Compression.MagicBytes));
    }
}
