namespace X2Stream.Sink.Files;

/// <summary>A file that has a hidden name until it is whole. Disposal before that deletes it.</summary>
internal sealed class PendingFile : IDisposable
{
    private const string Suffix = ".partial";

    private readonly string _hiddenPath;
    private bool _isGone;

    /// <summary>Opens <c>.NAME.partial</c>, and locks it against another process that writes the same file.</summary>
    public PendingFile(string folder, string name)
    {
        // ext4 flushes a file on closing if it was ever truncated, as FileMode.Create does even to a new one.
        _hiddenPath = Path.Combine(folder, $".{name}{Suffix}");
        Stream = new FileStream(_hiddenPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0);
        if (Stream.Length > 0)
        {
            Stream.SetLength(0);
        }
    }

    public FileStream Stream { get; }

    /// <summary>Deletes what a crash left in a folder. A file that another process is writing is an error.</summary>
    public static void DeleteLeftovers(string folder)
    {
        foreach (string path in Directory.GetFiles(folder, $".*{Suffix}"))
        {
            File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose)
                .Dispose();
        }
    }

    /// <summary>Closes the file and gives it a name, which must be free.</summary>
    public void Publish(string path)
    {
        Stream.Dispose();
        File.Move(_hiddenPath, path);
        _isGone = true;
    }

    /// <summary>Publishes the file so that its contents and its name survive a loss of power.</summary>
    public void PublishDurably(string path)
    {
        Stream.Flush(flushToDisk: true);
        Publish(path);
        FolderSync.Flush(Path.GetDirectoryName(path)!);
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (!_isGone)
        {
            _isGone = true;
            try
            {
                File.Delete(_hiddenPath);
            }
            catch (Exception error) when (DiskErrors.Includes(error))
            {
                // The failure that led here is the one to report, and the next run replaces the file.
            }
        }
    }
}
