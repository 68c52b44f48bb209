using Microsoft.Win32.SafeHandles;

namespace X2Stream.Ingest.Inputs;

/// <summary>Lets any number of files be read side by side with few descriptors, from any threads.</summary>
internal sealed class OpenFiles
{
    private const int MostKeptOpen = 16;

    private int _keptOpen;

    /// <summary>Opens a file without hindering whoever writes, renames or deletes it.</summary>
    public static SafeFileHandle OpenHandle(string path) => File.OpenHandle(
        path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, FileOptions.SequentialScan);

    /// <summary>A regular file. Beyond the first few, a file is open only during each read.</summary>
    public Stream Open(string path) => new SharedFile(this, path);

    private sealed class SharedFile(OpenFiles files, string path) : ReadOnlyStream
    {
        private SafeFileHandle? _handle;

        public override bool CanSeek => true;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            if (_handle is null && files._keptOpen < MostKeptOpen)
            {
                _handle = OpenHandle(path);
                Interlocked.Increment(ref files._keptOpen);
            }

            using SafeFileHandle? brief = _handle is null ? OpenHandle(path) : null;
            int count = RandomAccess.Read(_handle ?? brief!, buffer, Position);
            Position += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            if (_handle is not null)
            {
                _handle.Dispose();
                _handle = null;
                Interlocked.Decrement(ref files._keptOpen);
            }

            base.Dispose(disposing);
        }
    }
}
