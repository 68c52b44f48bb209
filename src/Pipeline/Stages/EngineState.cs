using PolyType;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Links;
using X2Stream.Pipeline.Cluster;

namespace X2Stream.Pipeline.Stages;

/// <summary>What an engine needs to go on, with a state for each shard of its stages.</summary>
[GenerateShape]
internal sealed partial record EngineState
{
    public long Clock { get; init; } = long.MinValue;

    public LinkRouterState Router { get; init; } = new();

    public LinkStageState[] Links { get; init; } = [];

    /// <summary>Empty in a probe.</summary>
    public EnbAggregatorState[] Enbs { get; init; } = [];

    /// <summary>Empty in a probe.</summary>
    public NeighbourhoodState[] Neighbourhoods { get; init; } = [];

    /// <summary>Only in a probe.</summary>
    public PublisherState? Publisher { get; init; }
}

internal sealed class LinkRouterState
{
    public short[] ShardByAssociation = [];
}
