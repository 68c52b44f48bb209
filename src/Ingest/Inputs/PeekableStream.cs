namespace X2Stream.Ingest.Inputs;

/// <summary>A stream whose next bytes can be looked at, which a pipe or a decompressor does not allow.</summary>
/// <param name="stream">The stream, which is disposed with this one unless <paramref name="leaveOpen"/> is set.</param>
/// <param name="leaveOpen">Whether the stream is someone else's to dispose.</param>
/// <param name="progress">Hears how many bytes each read of it took.</param>
internal sealed class PeekableStream(Stream stream, bool leaveOpen = false, Action<long>? progress = null)
    : ReadOnlyStream
{
    private const int BufferBytes = 4096;

    private byte[] _buffer = [];
    private int _start, _end;
    private long _taken;

    /// <summary>Whether the last read of the stream found its end.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>The xz decompressor finds its padding by it.</summary>
    public override long Position => _taken - (_end - _start);

    /// <summary>The next so many bytes, or fewer where the stream ends.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        if (_end - _start < count)
        {
            byte[] buffer = _buffer.Length < count ? new byte[count] : _buffer;
            _buffer.AsSpan(_start.._end).CopyTo(buffer);
            (_buffer, _start, _end) = (buffer, 0, _end - _start);
            while (_end < count && Take(_buffer.AsSpan(_end)) is > 0 and int taken)
            {
                _end += taken;
            }
        }

        return _buffer.AsSpan(_start, Math.Min(count, _end - _start));
    }

    /// <summary>Moves on without reading, if the stream can seek.</summary>
    public bool TrySkip(long bytes)
    {
        if (stream.CanSeek)
        {
            stream.Position += bytes - (_end - _start);
            progress?.Invoke(bytes - (_end - _start));
            _start = _end;
        }

        return stream.CanSeek;
    }

    public override int Read(Span<byte> buffer)
    {
        if (_start == _end)
        {
            // Some decompressors read a byte at a time.
            if (buffer.Length is 0 or >= BufferBytes / 8)
            {
                return buffer.IsEmpty ? 0 : Take(buffer);
            }

            _buffer = _buffer.Length < BufferBytes ? new byte[BufferBytes] : _buffer;
            (_start, _end) = (0, Take(_buffer));
        }

        int count = Math.Min(buffer.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    public override int ReadByte() => _start < _end ? _buffer[_start++] : base.ReadByte();

    protected override void Dispose(bool disposing)
    {
        if (!leaveOpen)
        {
            stream.Dispose();
        }

        base.Dispose(disposing);
    }

    private int Take(Span<byte> into)
    {
        int count = stream.Read(into);
        (HasEnded, _taken) = (count == 0, _taken + count);
        progress?.Invoke(count);
        return count;
    }
}
