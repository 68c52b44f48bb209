using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Topology;
using X2Stream.Decode;

namespace X2Stream.Aggregate;

/// <summary>
/// The settings that give the rows their meaning. Times and durations are in microseconds throughout.
/// </summary>
internal sealed record AnalysisSettings
{
    public const long Millisecond = 1000, Second = 1000 * Millisecond, Minute = 60 * Second;
    public const long Hour = 60 * Minute, Day = 24 * Hour;

    public long Window { get; init; } = Minute;

    public long PrepareTimeout { get; init; } = 5 * Second;

    public long ExecuteTimeout { get; init; } = 15 * Second;

    public long ConditionalTimeout { get; init; } = 5 * Minute;

    public long ReportHold { get; init; } = 15 * Minute;

    public long PingPong { get; init; } = 2 * Second;

    public bool Strict { get; init; }

    /// <summary>The radio values of RRC containers and of a trace's RRC messages are read.</summary>
    public bool OpensContainers { get; init; } = true;

    public IeBindings Bindings { get; init; } = IeBindings.None;

    public Inventory Inventory { get; init; } = Inventory.Empty;

    public FindingSettings Findings { get; init; } = FindingSettings.Usual;

    /// <summary>Shared by the feed and all shards of all stages.</summary>
    public MemoryBudget Memory { get; init; } = new();

    /// <summary>Findings are reviewed after the fewest whole windows that make a minute.</summary>
    public long ReviewPeriod => (Minute + Window - 1) / Window * Window;

    /// <summary>The start of the span of that length, aligned to the epoch, that holds the time.</summary>
    public static long Floor(long time, long length) => time - (((time % length) + length) % length);

    public long WindowOf(long time) => Floor(time, Window);
}
