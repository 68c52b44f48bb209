using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>Which captures a folder holds, in which files, and how far each has been read.</summary>
internal sealed class FolderIndex(LiveContext context, FolderState state, bool isLive) : IDisposable
{
    /// <summary>How long a capture without a file is remembered, in case it comes back under another name.</summary>
    private const long RememberUs = 600_000_000;

    private readonly WatchedArchives _archives = new(context, state, isLive);
    private Dictionary<string, WatchedFile> _files = [];
    private bool _hasScanned;

    public bool IsLive => isLive;

    /// <summary>The files that the user named, which must be captures.</summary>
    public HashSet<string> Named { get; init; } = [];

    /// <summary>The state, with the positions of the open captures as they are now.</summary>
    public FolderState State
    {
        get
        {
            foreach (WatchedCapture capture in state.Captures.Values)
            {
                capture.Position = capture.Source?.Position ?? capture.Position;
            }

            return state;
        }
    }

    /// <summary>
    /// Looks at the files that are new or changed, and returns the captures that may have unread frames.
    /// </summary>
    public List<WatchedCapture> Scan(IEnumerable<string> paths)
    {
        Dictionary<string, WatchedFile> files = new(_files.Count);
        List<(WatchedFile File, CaptureId Id, long Time)> changed = [];
        List<WatchedFile> noCaptures = [];
        foreach (string path in paths)
        {
            if (CapturePath.Inspect(path) is not { } found)
            {
                continue;
            }

            long written = LiveContext.Microseconds(found.LastWriteTimeUtc - DateTime.UnixEpoch);
            WatchedFile file = new(path, found.Length, written, default, null);
            if (_files.TryGetValue(path, out WatchedFile? known)
                && (known.Bytes, known.Written) == (file.Bytes, written) && !_archives.IsDue(file))
            {
                files[path] = known;
            }
            else if (_archives.HasRead(file))
            {
                files[path] = file;
            }
            else if (Identify(ref file, noCaptures) is var (id, time))
            {
                changed.Add((file, id, time));
            }
            else if (file.Start.Length > 0)
            {
                files[path] = file;
            }
        }

        foreach ((WatchedFile file, CaptureId id, long time) in changed.OrderBy(each => each.Time)
            .ThenBy(each => CapturePath.PadNumbers(each.File.Path), StringComparer.Ordinal))
        {
            files[file.Path] = file with { Capture = CaptureOf(file, id, time) };
        }

        _archives.Tidy(files.ContainsKey);
        foreach (WatchedFile other in _archives.Unpack(noCaptures, Named.Contains, CaptureOfMember))
        {
            WatchedFile file = other;
            Identify(ref file, noCaptures: null);
        }

        (_files, _hasScanned) = (files, true);
        state.Reported.RemoveWhere(path => !File.Exists(path));
        return AssignFiles();
    }

    /// <summary>Makes the next scan look at a file again.</summary>
    public void Doubt(WatchedFile file) => _files.Remove(file.Path);

    public void Dispose() => _archives.Dispose();

    /// <summary>
    /// Whether a file is known to hold no more than was read. A gzip file ends with its size (RFC 1952).
    /// </summary>
    public static bool IsExhausted(WatchedFile file, long offset)
    {
        if (!file.Start.IsPacked || offset == 0)
        {
            return !file.Start.IsPacked && file.Bytes <= offset;
        }

        try
        {
            using SafeFileHandle handle = OpenFiles.OpenHandle(file.Path);
            Span<byte> size = stackalloc byte[4];
            return RandomAccess.Read(handle, size, Math.Max(0, file.Bytes - 4)) == 4
                && BinaryPrimitives.ReadUInt32LittleEndian(size) == (uint)offset;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private WatchedCapture CaptureOf(WatchedFile file, CaptureId id, long time)
    {
        WatchedCapture capture = state.Captures.GetValueOrDefault(id)
            ?? (state.Captures[id] = new WatchedCapture { Rank = state.NextRank++, Newest = time });
        capture.CameAt ??= context.Now - (_hasScanned ? 0 : Math.Max(0, context.Wall - file.Written));
        return capture;
    }

    private WatchedCapture? CaptureOfMember(WatchedFile member) =>
        Identify(member, noCaptures: null) is var (id, time) ? CaptureOf(member, id, time) : null;

    private List<WatchedCapture> AssignFiles()
    {
        // While a file is being compressed or copied, the original is the whole one.
        Dictionary<WatchedCapture, WatchedFile> best = new(state.Captures.Count);
        foreach (WatchedFile file in _files.Values.Concat(_archives.Members))
        {
            if (file.Capture is { } capture && (!best.TryGetValue(capture, out WatchedFile? other)
                || (!file.Start.IsPacked, file.Bytes).CompareTo((!other.Start.IsPacked, other.Bytes)) > 0))
            {
                best[capture] = file;
            }
        }

        List<WatchedCapture> grown = [];
        foreach ((CaptureId id, WatchedCapture capture) in state.Captures)
        {
            (WatchedFile? before, WatchedFile? file) = (capture.File, capture.File = best.GetValueOrDefault(capture));
            if (file is null)
            {
                capture.ChangedAt = before is null ? capture.ChangedAt : context.Now;
                if (!capture.IsQueued && context.Now - capture.ChangedAt > RememberUs)
                {
                    state.Captures.Remove(id);
                }
            }
            else if (!ReferenceEquals(file, before) && !capture.IsBroken
                && (capture.IsQueued
                    || (file.Bytes != capture.KnownBytes && !IsExhausted(file, capture.Position?.Reader.Offset ?? 0))))
            {
                // The file's own time serves at first sight; later growth is news whatever the writer's clock says.
                capture.ChangedAt = context.Now - (before is null ? Math.Max(0, context.Wall - file.Written) : 0);
                capture.KnownBytes = file.Bytes;
                grown.Add(capture);
            }
        }

        return grown;
    }

    /// <summary>Reads a file's start, and gives its capture's identity and first time if it has a frame.</summary>
    /// <param name="file">The file.</param>
    /// <param name="noCaptures">Gets a file that is no capture. Without it, the user is told.</param>
    private (CaptureId Id, long Time)? Identify(ref WatchedFile file, List<WatchedFile>? noCaptures)
    {
        try
        {
            using (SafeFileHandle handle = OpenFiles.OpenHandle(file.Path))
            {
                file = file with { Start = TailInput.ReadStart(handle) };
            }

            return Identify(file, noCaptures);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(file.Path) && state.Reported.Add(file.Path))
            {
                context.Feed.Counters[Tally.FilesSkipped]++;
                context.Feed.Journal.Warn(file.Path, $"skipped until it can be read: {error.Message}");
            }

            file = file with { Start = default };
            return null;
        }
    }

    private (CaptureId Id, long Time)? Identify(WatchedFile file, List<WatchedFile>? noCaptures)
    {
        using FrameSource source = context.Feed.Peek(
            TailInput.Open(file) ?? throw new FileNotFoundException("It changed while it was read."));
        if (source.TryPeek() is not { } first)
        {
            if (source.Reader.State == CaptureState.NoCapture && noCaptures is not null)
            {
                noCaptures.Add(file);
            }
            else if (source.HasEnded && state.Reported.Add(file.Path))
            {
                context.Feed.Journal.Ended(file.Path, source.Reader, !Named.Contains(file.Path), isLive);
            }

            return null;
        }

        // Thousands of traces begin at one instant, which is too many for a checksum of 32 bits.
        CaptureId id = file.Member?.Trace is (long hash, _)
            ? new(first.Time, (uint)hash, (int)(hash >> 32))
            : new(first.Time, Crc32C.Of(first.Bytes), first.Length);
        source.TryPrepare(impatient: true);

        // A capture from the future has its turn at once, since frames with a right time may follow in it.
        return (id, source.Newest > context.Horizon ? FrameSource.Never : source.Newest);
    }
}
