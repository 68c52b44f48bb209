namespace X2Stream.Sink.Files;

/// <summary>
/// Deletes rotated files, oldest first, by age and by total size. It knows only the files it is told of.
/// </summary>
internal sealed class Retention(RotationOptions options)
{
    private readonly PriorityQueue<(string Path, long SizeBytes), DateTimeOffset> _files = new();
    private long _totalBytes;

    public void Track(string path, long sizeBytes, DateTimeOffset written)
    {
        if (options.KeepFor is not null || options.KeepBytes is not null)
        {
            _files.Enqueue((path, sizeBytes), written);
            _totalBytes += sizeBytes;
        }
    }

    public void DeleteExpired(DateTimeOffset now)
    {
        while (_files.TryPeek(out (string Path, long SizeBytes) file, out DateTimeOffset written)
            && (now - written > options.KeepFor || _totalBytes > options.KeepBytes))
        {
            _files.Dequeue();
            _totalBytes -= file.SizeBytes;
            try
            {
                // A loader may have taken the file away.
                if (File.Exists(file.Path))
                {
                    File.Delete(file.Path);
                    options.Monitor.CountExpiredFile();
                }
            }
            catch (Exception error) when (DiskErrors.Includes(error))
            {
                options.Monitor.Notify(
                    NoticeKind.CannotDelete, $"Cannot delete the expired {file.Path}: {error.Message}");
            }
        }
    }
}
