using Microsoft.Win32.SafeHandles;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>
/// A file that may still grow, so that its end is only a pause. It stays open through a rename or a deletion. If it is
/// written over, as in a ring of files, it gives nothing more.
/// </summary>
internal sealed class TailInput : Input
{
    private const int StartBytes = 4096;

    private readonly Guarded? _file;
    private readonly StreamInput _content;

    private TailInput(Stream file) => (_file, _content) = (file as Guarded, new StreamInput(file));

    public bool IsWrittenOver => _file is { IsWrittenOver: true };

    /// <summary>Null where the path no longer leads to the file that the scan found.</summary>
    public static TailInput? Open(WatchedFile file)
    {
        if (file.Member is { } member)
        {
            return new TailInput(member.OpenStream());
        }

        SafeFileHandle? handle = null;
        try
        {
            handle = OpenFiles.OpenHandle(file.Path);
            if (ReadStart(handle, file.Start.Length) == file.Start)
            {
                return new TailInput(new Guarded(handle, file.Start));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next scan finds out what became of it, and tells the user.
        }

        handle?.Dispose();
        return null;
    }

    public static FileStart ReadStart(SafeFileHandle handle, int most = StartBytes)
    {
        Span<byte> start = stackalloc byte[StartBytes];
        start = start[..RandomAccess.Read(handle, start[..most], 0)];
        return new FileStart(start.Length, Crc32C.Of(start), StreamInput.IsPacked(start));
    }

    public override int Read(Span<byte> into)
    {
        try
        {
            return _content.Read(into) is > 0 and int count ? count : Paused;
        }
        catch (EndOfStreamException)
        {
            return Paused;
        }
    }

    public override void StartAt(long offset) => _content.StartAt(offset);

    public override void Dispose() => _content.Dispose();

    private sealed class Guarded(SafeFileHandle handle, FileStart start) : ReadOnlyStream
    {
        public bool IsWrittenOver { get; private set; }

        public override bool CanSeek => true;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            // The check follows the read, so bytes that pass it were read before the file was cut short.
            int count = IsWrittenOver ? 0 : RandomAccess.Read(handle, buffer, Position);
            IsWrittenOver |= count > 0 && ReadStart(handle, start.Length) != start;
            count = IsWrittenOver ? 0 : count;
            Position += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            handle.Dispose();
            base.Dispose(disposing);
        }
    }
}
