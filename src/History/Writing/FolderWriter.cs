using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using X2Stream.History.Layout;
using X2Stream.Sink.Files;

namespace X2Stream.History.Writing;

/// <summary>
/// The one writer of a history's folder. Each change is one rename, of a file into a partition or of a whole
/// partition for another, so a reader or a kill finds the old state or the new.
/// </summary>
internal sealed class FolderWriter : IDisposable
{
    /// <summary>A reader may still be listing a partition that has just been exchanged.</summary>
    private static readonly TimeSpan RetiredFor = TimeSpan.FromSeconds(5);

    private readonly SafeFileHandle _lock;
    private readonly string _drafts, _moved;
    private readonly Queue<(string Path, DateTime Since)> _retired = [];
    private long _revision;

    /// <summary>Makes the history if it is new, takes its lock, and clears up after a kill.</summary>
    /// <exception cref="InvalidDataException">The folder holds something else, or other windows or days.</exception>
    public FolderWriter(string path, HistoryOptions options)
    {
        string work = Path.Combine(Path.GetFullPath(path), HistoryFolder.WorkName);
        (_drafts, _moved) = (Path.Combine(work, "drafts"), Path.Combine(work, "moved"));
        InboxPath = Path.Combine(work, "inbox");
        _lock = Lock(path, work);
        try
        {
            PutBackMoved(path);
            Delete(_drafts);
            Directory.CreateDirectory(_drafts);
            Directory.CreateDirectory(InboxPath);
            CheckOrCreateManifest(path, options);
            Folder = new HistoryFolder(path);
            _revision = Folder.Revision;
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    public HistoryFolder Folder { get; }

    /// <summary>Where rows wait to be imported.</summary>
    public string InboxPath { get; }

    /// <summary>A free path on the history's file system that no reader sees.</summary>
    public string NewDraft() => Path.Combine(_drafts, Guid.NewGuid().ToString("N"));

    /// <summary>Moves a whole file into a partition, and in the same instant takes others out.</summary>
    public void Replace(string partition, IEnumerable<string> old, params (string Draft, string Name)[] added)
    {
        foreach ((string draft, _) in added)
        {
            using SafeFileHandle file = File.OpenHandle(draft, access: FileAccess.Write, share: FileShare.ReadWrite);
            RandomAccess.FlushToDisk(file);
        }

        HashSet<string> leaving = [.. old];
        Directory.CreateDirectory(partition);
        if (leaving.Count == 0 && added is [var only])
        {
            File.Move(only.Draft, Path.Combine(partition, only.Name));
            FolderSync.Flush(partition);
        }
        else
        {
            string next = Directory.CreateDirectory(NewDraft()).FullName;
            foreach (string kept in Directory.GetFiles(partition).Except(leaving))
            {
                Link(kept, Path.Combine(next, Path.GetFileName(kept)));
            }

            Array.ForEach(added, file => File.Move(file.Draft, Path.Combine(next, file.Name)));
            FolderSync.Flush(next);
            Exchange(partition, next);
            _retired.Enqueue((next, DateTime.UtcNow));
        }

        FolderSync.Flush(Path.GetDirectoryName(partition)!);
        NoteChange();
    }

    /// <summary>A draft with the content of a published file.</summary>
    public string DraftOf(HistoryFile file)
    {
        string draft = NewDraft();
        Link(file.Path, draft);
        return draft;
    }

    /// <summary>Deletes a file that nothing takes the place of, and its partition with the last one.</summary>
    public void Remove(HistoryFile file)
    {
        File.Delete(file.Path);
        if (!Directory.EnumerateFileSystemEntries(file.Partition).Any())
        {
            Directory.Delete(file.Partition);
        }

        NoteChange();
    }

    public void DeleteRetired()
    {
        while (_retired.TryPeek(out (string Path, DateTime Since) old) && DateTime.UtcNow - old.Since > RetiredFor)
        {
            Delete(_retired.Dequeue().Path);
        }
    }

    public void Dispose()
    {
        try
        {
            Delete(_drafts);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            // The next writer tries again.
        }

        _lock.Dispose();
    }

    private static SafeFileHandle Lock(string path, string work)
    {
        if (Directory.Exists(path) && !Directory.Exists(work) && !File.Exists(Path.Combine(path, Manifest.FileName))
            && Directory.EnumerateFileSystemEntries(path).Any(entry => Path.GetFileName(entry) != "lost+found"))
        {
            throw new InvalidDataException($"{path} is no history, and is not empty. Give the history its own folder.");
        }

        Directory.CreateDirectory(work);
        string file = Path.Combine(work, "lock");
        try
        {
            return File.OpenHandle(file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (File.Exists(file))
        {
            throw new IOException("another process is adding to this history.", error);
        }
    }

    private static void Delete(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static void Link(string path, string link)
    {
        if (OperatingSystem.IsWindows() || Posix.Link(Posix.PathOf(path), Posix.PathOf(link)) != 0)
        {
            File.Copy(path, link);
        }
    }

    /// <summary>Where the system cannot exchange two folders, the old one stands aside for a moment.</summary>
    private void Exchange(string partition, string next)
    {
        if (!Posix.TryExchange(partition, next))
        {
            string aside = Path.Combine(_moved, Path.GetRelativePath(Folder.Root, partition).Replace('\\', '/')
                .Replace('/', '+'));
            Directory.CreateDirectory(_moved);
            Directory.Move(partition, aside);
            Directory.Move(next, partition);
            Directory.Move(aside, next);
        }
    }

    private void PutBackMoved(string root)
    {
        foreach (string aside in Directory.Exists(_moved) ? Directory.GetDirectories(_moved) : [])
        {
            string partition = Path.Combine(root, Path.GetFileName(aside).Replace('+', '/'));
            if (!Directory.Exists(partition))
            {
                Directory.Move(aside, partition);
            }
        }

        Delete(_moved);
    }

    private void CheckOrCreateManifest(string path, HistoryOptions options)
    {
        Manifest? kept = Manifest.Read(path);
        var wanted = new Manifest(
            Manifest.CurrentVersion,
            options.Zone?.Id ?? kept?.TimeZone ?? "UTC",
            (long?)options.Window?.TotalMicroseconds ?? kept?.WindowUs ?? TimeSpan.MicrosecondsPerMinute);
        if (kept is null)
        {
            using var file = new PendingFile(_drafts, Manifest.FileName);
            file.Stream.Write(wanted.ToJson());
            file.PublishDurably(Path.Combine(path, Manifest.FileName));
        }
        else if (kept != wanted)
        {
            throw new InvalidDataException($"The history {path} was made with --window {kept.WindowUs / 1e6}s and "
                + $"--time-zone {kept.TimeZone}. Keep to those, or give --history another folder.");
        }
    }

    private void NoteChange()
    {
        string draft = NewDraft();
        File.WriteAllText(draft, $"{++_revision}");
        File.Move(draft, Folder.RevisionPath, overwrite: true);
    }

    /// <summary>.NET has neither call.</summary>
    private static class Posix
    {
        private const int CurrentFolder = -100, RenameExchange = 2;

        public static byte[] PathOf(string path) => Encoding.UTF8.GetBytes(path + '\0');

        public static bool TryExchange(string a, string b)
        {
            try
            {
                return OperatingSystem.IsLinux()
                    && Rename(CurrentFolder, PathOf(a), CurrentFolder, PathOf(b), RenameExchange) == 0;
            }
            catch (EntryPointNotFoundException)
            {
                return false;
            }
        }

        [DllImport("libc", EntryPoint = "link")]
        public static extern int Link(byte[] path, byte[] link);

        [DllImport("libc", EntryPoint = "renameat2")]
        private static extern int Rename(int fromFolder, byte[] from, int toFolder, byte[] to, int flags);
    }
}
