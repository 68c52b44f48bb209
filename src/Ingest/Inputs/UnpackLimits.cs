namespace X2Stream.Ingest.Inputs;

/// <summary>Keeps one file, with all that is packed in it, from taking the machine's time and disk.</summary>
/// <remarks>Only the thread that reads the file adds stored bytes; any may add the rest.</remarks>
internal sealed class UnpackLimits
{
    public const int MostLayers = 8, MostMembers = 1_000_000, MostExpansion = 500, FreeBytes = 64 << 20;

    /// <summary>Every level up to <c>zstd --ultra -20</c> fits; a hostile header could ask for gigabytes.</summary>
    public const int UsualZstdWindowLog = 25;

    private long _stored, _unpacked;
    private int _members;

    public int ZstdWindowLog { get; init; } = UsualZstdWindowLog;

    /// <summary>
    /// Where even zstd is held short, there is no room for the other kinds, whose memory has no setting.
    /// </summary>
    public bool IsStrict => ZstdWindowLog < UsualZstdWindowLog;

    /// <summary>
    /// The file's size, if it is known. The members of a zip can be made to share their stored bytes.
    /// </summary>
    public long FileBytes { get; init; } = long.MaxValue;

    public static void CheckDepth(int layers)
    {
        if (layers > MostLayers)
        {
            throw new UnpackLimitException($"archives and compression are nested more than {MostLayers} deep");
        }
    }

    public void AddStored(long bytes) => _stored = Math.Min(_stored + bytes, FileBytes);

    public void AddUnpacked(long bytes)
    {
        if (Interlocked.Add(ref _unpacked, bytes) > FreeBytes + MostExpansion * _stored)
        {
            throw new UnpackLimitException($"it unpacks to more than {MostExpansion} times its size");
        }
    }

    public void AddMember()
    {
        if (Interlocked.Increment(ref _members) > MostMembers)
        {
            throw new UnpackLimitException($"it has more than {MostMembers:N0} members");
        }
    }
}

/// <summary>A limit ends the reading of the whole file, and not only of the member that reached it.</summary>
internal sealed class UnpackLimitException(string cause)
    : IOException($"{cause}, which is the limit; if you trust it, unpack it first");
