using X2Stream.Simulate.Faults;

namespace X2Stream.Simulate;

/// <summary>What to simulate. The defaults are the demo; equal options give equal bytes.</summary>
internal sealed record SimulationOptions
{
    public const int MinEnbs = 2, MaxEnbs = 100_000;

    /// <summary>With more, an eNB could use a UE X2AP ID again while its last attempt is still open.</summary>
    public const int MaxUesPerEnb = 500;

    /// <summary>A duration that only cancellation ends.</summary>
    public static readonly TimeSpan Endless = TimeSpan.FromDays(3650);

    public long Seed { get; init; } = 1;

    public int Enbs { get; init; } = 36;

    /// <summary>The X2 neighbours of an eNB inside the grid: 6, or 12 with the second ring.</summary>
    public int Neighbours { get; init; } = 6;

    /// <summary>Moving UEs, on average. Each makes about two X2 handovers a minute.</summary>
    public int UesPerEnb { get; init; } = 30;

    /// <summary>The traffic at 04:00 UTC as a share of that at 16:00. With 1, the day has no rhythm.</summary>
    public double Night { get; init; } = 1;

    /// <summary>Each relation is made up to so many times thinner, evenly on a logarithmic scale.</summary>
    public double Spread { get; init; } = 1;

    /// <summary>Counts in whole milliseconds, as does <see cref="Duration"/>.</summary>
    public DateTimeOffset Start { get; init; } = new(2026, 1, 5, 8, 0, 0, TimeSpan.Zero);

    public TimeSpan Duration { get; init; } = TimeSpan.FromMinutes(15);

    /// <summary>Between an eNB's load reports: 1, 2, 5 or 10 s (9.1.2.11).</summary>
    public TimeSpan ReportPeriod { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>UEs stay in a cell, and eNBs wait between load reports, so many times as long.</summary>
    public int Slowness { get; init; } = 1;

    /// <summary>The time before which the network is changed in some ways; null for no change.</summary>
    public TimeSpan? Morning { get; init; }

    /// <summary>One fault is planted for each entry, where the network has room for it.</summary>
    public IReadOnlyList<FaultKind> Faults { get; init; } = Enum.GetValues<FaultKind>();

    /// <summary>Starts with every link already up, as most real captures do.</summary>
    public bool MidAssociation { get; init; }

    /// <summary>The mean life of an association, after which it returns on a new port with new tags.</summary>
    public TimeSpan? AssociationLife { get; init; }

    /// <summary>A folder that gets the eNBs' traces too.</summary>
    public string? TraceFolder { get; init; }

    /// <summary>Null writes as fast as the stream takes it.</summary>
    public Pace? Pace { get; init; }

    /// <summary>What is wrong with these options, in a sentence for the user; null if nothing is.</summary>
    public string? Problem => this switch
    {
        { Enbs: < MinEnbs or > MaxEnbs } => $"The number of eNBs must be from {MinEnbs} to {MaxEnbs}.",
        { Neighbours: not (6 or 12) } => "The number of neighbours must be 6 or 12.",
        { UesPerEnb: < 0 or > MaxUesPerEnb } => $"The number of UEs for each eNB must be from 0 to {MaxUesPerEnb}.",
        { Night: not (>= 0 and <= 1) } => "The night's share of the traffic must be from 0 to 1.",
        { Spread: not (>= 1 and <= 1e6) } => "The spread must be from 1 to 1000000.",
        { Duration.TotalMilliseconds: < 1 } => "The duration must be at least 1ms.",
        { ReportPeriod.TotalSeconds: not (1 or 2 or 5 or 10) } => "The report period must be 1s, 2s, 5s or 10s.",
        { AssociationLife.TotalSeconds: < 1 } => "The life of an association must be at least 1s.",
        { Pace.Speed: not (>= 1e-3 and <= 1e9) } => "The speed must be a number from 0.001 up.",
        { Pace.MessagesPerSecond: not (null or (>= 1e-3 and <= 1e9)) } => "The rate must be a number from 0.001 up.",
        _ when Start < DateTimeOffset.UnixEpoch || Start.ToUnixTimeSeconds() + Duration.TotalSeconds > uint.MaxValue =>
            "A pcap file holds only times from 1970 to 2105.",
        _ => null,
    };
}
