using X2Stream.Aggregate.Topology;

namespace X2Stream.History;

/// <summary>How a history is written. Ages count back from the newest row that this writer has added.</summary>
internal sealed record HistoryOptions
{
    /// <summary>The length of the rows' windows; null takes the folder's, which for a new one is a minute.</summary>
    public TimeSpan? Window { get; init; }

    /// <summary>The zone of its hours and days; null takes the folder's, which for a new one is UTC.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>How long the tables' own rows are kept.</summary>
    public TimeSpan KeepRows { get; init; } = TimeSpan.FromDays(3);

    public TimeSpan KeepHours { get; init; } = TimeSpan.FromDays(35);

    public TimeSpan KeepDays { get; init; } = TimeSpan.FromDays(731);

    /// <summary>Beyond this size the oldest rows go first, then the oldest hours, then the oldest days.</summary>
    public long MaxBytes { get; init; } = 20L << 30;

    /// <summary>Replaces the folder's inventory, unless it is empty.</summary>
    public Inventory Inventory { get; init; } = Inventory.Empty;

    /// <summary>Rolls up, merges and expires as it goes, and not only at its end.</summary>
    public bool IsLive { get; init; }

    /// <summary>It is deleted after use, so nothing is rolled up at its end.</summary>
    public bool IsTemporary { get; init; }

    /// <summary>
    /// Hears, on any thread, of rows that were not simply added and of work that will be tried again.
    /// </summary>
    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Leaves rolling up and merging to the next start. Rows are still added.</summary>
    public CancellationToken Stopping { get; init; }
}
