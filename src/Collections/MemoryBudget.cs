namespace X2Stream.Collections;

internal enum MemoryPressure
{
    None,

    /// <summary>What no peer has answered must give way, and a single link keeps to its quota.</summary>
    High,

    /// <summary>Nothing may grow.</summary>
    Full,
}

/// <summary>
/// The one bound on state, <c>--memory</c>, which the feed and all shards share. Each has a
/// <see cref="MemoryAccount"/>.
/// </summary>
internal sealed class MemoryBudget(long bytes)
{
    public const long LeastBytes = 128L << 20;

    /// <summary>The program itself, and the batches on their way through the stages.</summary>
    private const long FixedBytes = 64L << 20;

    private long _usedBytes;

    public MemoryBudget()
        : this(UsualBytes)
    {
    }

    /// <summary>2 GiB, or less where the runtime may have less: three quarters of a cgroup's limit.</summary>
    public static long UsualBytes { get; } =
        Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20 << 20, LeastBytes, 2L << 30);

    public long Bytes => bytes;

    /// <summary>The rest is for the arrays that tables have outgrown, and for a window's rows.</summary>
    public long StateBytes { get; } = Math.Max(bytes / 8, (bytes - FixedBytes) / 4 * 3);

    /// <summary>What the accounts have reported. For any thread.</summary>
    public long UsedBytes => Volatile.Read(ref _usedBytes);

    public MemoryAccount OpenAccount() => new(this);

    /// <summary>For an account: changes the sum, and tells how much room is left.</summary>
    public MemoryPressure Report(long addedBytes)
    {
        long used = addedBytes == 0 ? UsedBytes : Interlocked.Add(ref _usedBytes, addedBytes);
        return used >= StateBytes ? MemoryPressure.Full
            : used >= StateBytes / 4 * 3 ? MemoryPressure.High
            : MemoryPressure.None;
    }
}
