using X2Stream.Aggregate.Traces;

namespace X2Stream.Aggregate.Links;

/// <summary>All that one <see cref="LinkCorrelator"/> keeps, as its parts work on it and as it is stored.</summary>
internal sealed class LinkStageState
{
    /// <summary>The time of the message in hand.</summary>
    public long Now;
    public long WindowEnd = long.MinValue;

    /// <summary>When the feed as a whole was last interrupted.</summary>
    public long LastGap = long.MinValue;

    public Counters Counters { get; init; } = new();

    public LinkTableState Links { get; init; } = new();

    public OpenAttemptsState Attempts { get; init; } = new();

    public SgnbSessionsState Sessions { get; init; } = new();

    public MobilityChangesState MobilityChanges { get; init; } = new();

    public GatewayState Gateways { get; init; } = new();

    public TraceState Traces { get; init; } = new();

    public FlatMap<long, Radio.TracedUe> TracedUes { get; init; } = new();
}
