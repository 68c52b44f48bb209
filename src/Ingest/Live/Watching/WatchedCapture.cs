using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>A file as the last scan found it.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Written">When it last changed, in microseconds since the Unix epoch.</param>
/// <param name="Start">Its first stored bytes, by which it is known whether it has been written over.</param>
/// <param name="Capture">What it holds; null where it has no frame, or none yet.</param>
internal sealed record WatchedFile(string Path, long Bytes, long Written, FileStart Start, WatchedCapture? Capture);

/// <summary>The checksum of a file's first bytes, and whether they are those of gzip or zstd.</summary>
internal readonly record struct FileStart(int Length, uint Checksum, bool IsPacked);

/// <summary>
/// A capture in a watched folder. It is known by its first frame, and so stays the same when its file is renamed or
/// compressed, while a name that a ring of files uses again is another.
/// </summary>
internal sealed class WatchedCapture(UInt128 id, long rank, long newest)
{
    public UInt128 Id => id;

    /// <summary>Decides between equal times.</summary>
    public long Rank => rank;

    /// <summary>The time from which its unread frames go on.</summary>
    public long Newest { get; set; } = newest;

    /// <summary>The size of its file when last seen. Packed or not, it holds at least about that much.</summary>
    public long KnownBytes { get; set; }

    /// <summary>The file that it is read from; null if it is gone.</summary>
    public WatchedFile? File { get; set; }

    /// <summary>Its reader, while it is open.</summary>
    public FrameSource? Source { get; set; }

    /// <summary>Its saved reader, while it is closed; empty before the first read.</summary>
    public byte[] Position { get; set; } = [];

    /// <summary>The unpacked bytes that had been read when it was closed.</summary>
    public long Offset { get; set; }

    /// <summary>Whether it is open or waits to be, since it may have unread frames.</summary>
    public bool IsQueued { get; set; }

    /// <summary>Whether it is corrupt, and so is not read again.</summary>
    public bool IsBroken { get; set; }

    public bool WarnedOfCut { get; set; }

    /// <summary>Whether it has been taken for the next file of a rotation.</summary>
    public bool HasPredecessor { get; set; }

    /// <summary>Whether the next file of its rotation has come, so that it is not expected to grow.</summary>
    public bool HasSuccessor { get; set; }

    /// <summary>When it last grew, or lost its last file, by <see cref="LiveContext.Now"/>.</summary>
    public long ChangedAt { get; set; }
}
