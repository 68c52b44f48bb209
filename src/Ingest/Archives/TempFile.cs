using Microsoft.Win32.SafeHandles;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>
/// A file without a name, so that nobody else can open it and no crash leaves it behind. One thread appends to it, and
/// any may read what has been appended. It goes with its last user.
/// </summary>
internal sealed class TempFile : IDisposable
{
    private SafeFileHandle? _handle;
    private int _users = 1;

    public long Length { get; private set; }

    public bool IsShared => Volatile.Read(ref _users) > 1;

    /// <summary>Adds a user, who must dispose it too.</summary>
    public TempFile Share()
    {
        Interlocked.Increment(ref _users);
        return this;
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(_handle ??= Create(), bytes, Length);
            Length += bytes.Length;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"it cannot be unpacked in {Path.GetTempPath()} ({error.Message}); set TMPDIR to a folder with room");
        }
    }

    /// <summary>Appends the rest of a stream. What came before an error stays.</summary>
    public void Append(Stream stream)
    {
        byte[] buffer = System.Buffers.ArrayPool<byte>.Shared.Rent(64 << 10);
        for (int count; (count = stream.Read(buffer)) > 0;)
        {
            Append(buffer.AsSpan(0, count));
        }

        System.Buffers.ArrayPool<byte>.Shared.Return(buffer);
    }

    public Stream Open(long start, long length) => new Part(this, start, length);

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            _handle?.Dispose();
        }
    }

    private static SafeFileHandle Create()
    {
        string path = Path.GetTempFileName();
        SafeFileHandle handle = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return handle;
    }

    private sealed class Part(TempFile file, long start, long length) : ReadOnlyStream
    {
        public override bool CanSeek => true;

        public override long Length => length;

        public override long Position { get; set; }

        public override long Seek(long offset, SeekOrigin origin)
        {
            long place = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.End ? length : Position);
            return Position = place >= 0 ? place : throw new IOException("it is corrupt");
        }

        public override int Read(Span<byte> buffer)
        {
            buffer = buffer[..(int)Math.Clamp(length - Position, 0, buffer.Length)];
            int count = buffer.IsEmpty ? 0 : RandomAccess.Read(file._handle!, buffer, start + Position);
            Position += count;
            return count;
        }
    }
}
