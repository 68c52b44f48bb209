using X2Stream.Ingest.Archives;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>
/// The archives and traces of a folder. Each is unpacked once it is whole, and keeps its room until its captures have
/// been read, even if it is deleted meanwhile.
/// </summary>
internal sealed class WatchedArchives(LiveContext context, FolderState state, bool isLive) : IDisposable
{
    private readonly ParallelUnpacking _unpacking = new(context.Feed.Options);
    private readonly List<(WatchedFile File, Unpacked Content, List<WatchedFile> Members)> _unread = [];
    private readonly HashSet<string> _unfinished = [];

    /// <summary>The captures in them that may have unread frames.</summary>
    public IEnumerable<WatchedFile> Members => _unread.SelectMany(archive => archive.Members);

    /// <summary>Whether it was read whole, perhaps by an earlier process.</summary>
    public bool HasRead(WatchedFile file) =>
        state.ReadArchives.TryGetValue(file.Path, out FileStamp stamp)
        && stamp == new FileStamp(file.Bytes, file.Written);

    /// <summary>Whether a file that was cut off has stopped growing, and is now to be read as it is.</summary>
    public bool IsDue(WatchedFile file) => _unfinished.Contains(file.Path) && !MayGrow(file);

    /// <summary>Frees what has been read, and forgets the files that are gone.</summary>
    public void Tidy(Func<string, bool> exists)
    {
        _unread.RemoveAll(archive =>
        {
            bool isRead = archive.Members.TrueForAll(member => !member.Capture!.IsQueued);
            if (isRead)
            {
                state.ReadArchives[archive.File.Path] = new FileStamp(archive.File.Bytes, archive.File.Written);
                archive.Content.Dispose();
            }

            return isRead;
        });
        _unfinished.RemoveWhere(path => !exists(path));
        foreach (string path in state.ReadArchives.Keys.Where(path => !exists(path)))
        {
            state.ReadArchives.Remove(path);
        }
    }

    /// <summary>Unpacks files that are no captures, and gives back those that hold none either.</summary>
    /// <param name="files">The files.</param>
    /// <param name="isNamed">Whether the user named a file, which must then hold a capture.</param>
    /// <param name="captureOf">Gives a member's capture, if it has a frame.</param>
    public List<WatchedFile> Unpack(
        List<WatchedFile> files, Func<string, bool> isNamed, Func<WatchedFile, WatchedCapture?> captureOf)
    {
        List<CapturePath> paths = files.ConvertAll(file => new CapturePath(file.Path, file.Bytes, !isNamed(file.Path)));
        List<WatchedFile> others = [];
        foreach ((WatchedFile file, Unpacked? content) in files.Zip(_unpacking.Unpack(paths, _ => { }, () => false)))
        {
            _unfinished.Remove(file.Path);
            if (content is null)
            {
                others.Add(file);
            }
            else if ((content.IsCut || content.Failures.Count > 0) && MayGrow(file))
            {
                _unfinished.Add(file.Path);
                content.Dispose();
            }
            else
            {
                content.Report(context.Feed.Journal, isLive);
                _unread.Add((file, content, [.. content.Captures
                    .Select(each => new WatchedFile(each.Name, each.Bytes!.Value, file.Written, default, null, each))
                    .Select(member => member with { Capture = captureOf(member) })
                    .Where(member => member.Capture is not null)]));
            }
        }

        return others;
    }

    public void Dispose()
    {
        _unread.ForEach(archive => archive.Content.Dispose());
        _unpacking.Dispose();
    }

    private bool MayGrow(WatchedFile file) => isLive && Math.Abs(context.Wall - file.Written) < context.IdleUs;
}
