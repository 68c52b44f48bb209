using PolyType;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>A file as the last scan found it.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Written">When it last changed, in microseconds since the Unix epoch.</param>
/// <param name="Start">Its first stored bytes, by which it is known whether it has been written over.</param>
/// <param name="Capture">What it holds; null where it has no frame, or none yet.</param>
/// <param name="Member">Set where it is no file of the folder, but was unpacked from one.</param>
internal sealed record WatchedFile(
    string Path, long Bytes, long Written, FileStart Start, WatchedCapture? Capture, CapturePath? Member = null);

/// <summary>A file's size and the time of its last change.</summary>
internal readonly record struct FileStamp(long Bytes, long Written);

/// <summary>The checksum of a file's first bytes, and whether they are those of gzip or zstd.</summary>
internal readonly record struct FileStart(int Length, uint Checksum, bool IsPacked);

/// <summary>The time, checksum and length of a capture's first frame.</summary>
internal readonly record struct CaptureId(long Time, uint Checksum, int Length);

/// <summary>What a checkpoint keeps of a folder. The first scan finds the captures' files, wherever they are.</summary>
internal sealed class FolderState
{
    public Dictionary<CaptureId, WatchedCapture> Captures { get; init; } = [];

    public long NextRank { get; set; }

    /// <summary>The files that are no captures, and have been warned of.</summary>
    public HashSet<string> Reported { get; init; } = [];

    /// <summary>The archives and traces that were read whole, which a restart need not unpack again.</summary>
    public Dictionary<string, FileStamp> ReadArchives { get; init; } = [];
}

/// <summary>
/// A capture in a watched folder. It is known by its first frame, and so stays the same when its file is renamed or
/// compressed, while a name that a ring of files uses again is another.
/// </summary>
internal sealed class WatchedCapture
{
    /// <summary>Decides between equal times.</summary>
    public long Rank { get; init; }

    /// <summary>The time from which its unread frames go on.</summary>
    public long Newest { get; set; }

    /// <summary>The size of its file when last seen. Packed or not, it holds at least about that much.</summary>
    public long KnownBytes { get; set; }

    /// <summary>The file that it is read from; null if it is gone.</summary>
    [PropertyShape(Ignore = true)]
    public WatchedFile? File { get; set; }

    /// <summary>Its reader, while it is open.</summary>
    [PropertyShape(Ignore = true)]
    public FrameSource? Source { get; set; }

    /// <summary>Where its reader stood when it was last closed or saved; null before the first read.</summary>
    public FramePosition? Position { get; set; }

    /// <summary>Whether it is open or waits to be, since it may have unread frames.</summary>
    public bool IsQueued { get; set; }

    /// <summary>Whether it is corrupt, and so is not read again.</summary>
    public bool IsBroken { get; set; }

    public bool WarnedOfCut { get; set; }

    /// <summary>Whether it has been taken for the next file of a rotation.</summary>
    public bool HasPredecessor { get; set; }

    /// <summary>Whether the next file of its rotation has come, so that it is not expected to grow.</summary>
    [PropertyShape(Ignore = true)]
    public bool HasSuccessor { get; set; }

    /// <summary>When it last grew, or lost its last file, by <see cref="LiveContext.Now"/>.</summary>
    [PropertyShape(Ignore = true)]
    public long ChangedAt { get; set; }

    /// <summary>When its first file came, by the same clock.</summary>
    [PropertyShape(Ignore = true)]
    public long? CameAt { get; set; }
}
