using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Mobility;

/// <summary>The sums of a window's handovers, and the completions that a later cancel is held against.</summary>
internal sealed class HandoverState
{
    public RecentState<UeKey> Completions { get; init; } = new();

    public RecentState<UeKey> ConditionalCompletions { get; init; } = new();

    public RelationTable Relations { get; init; } = new();

    public FlatMap<FailureKey, int> Failures { get; init; } = new();

    public FlatMap<QciKey, BearerCounts> Bearers { get; init; } = new();
}

/// <summary>A UE by its source cell, or else the complement of its eNB's code, and its MME UE S1AP ID.</summary>
internal readonly record struct UeKey(long Source, long S1apId);

/// <summary>What like failures share. A key has no padding, so <paramref name="Unused"/> fills it up.</summary>
internal readonly record struct FailureKey(
    Relation Relation, NodeId SourceEnb, Cause Cause, Outcome Outcome, bool Conditional, int Unused = 0);

internal readonly record struct QciKey(CellId Source, NodeId SourceEnb, long Qci);

internal record struct BearerCounts(int Requested, int Admitted, int Completed);
