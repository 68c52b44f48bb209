using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Dashboard.Storage;

/// <summary>What the bounds of a history have cost so far.</summary>
internal sealed record LeftOut(long Steps, long Rows, long TopologyRows, long Findings, long Failures, long Gaps);

/// <summary>A history at one moment. Only <see cref="Cells"/> goes on changing.</summary>
internal sealed record Snapshot
{
    public required HistoryOptions Options { get; init; }

    public required long Revision { get; init; }

    public required Inventory Inventory { get; init; }

    public required FeedHealth? Feed { get; init; }

    /// <summary>
    /// The length of a step in answers: that of <see cref="Steps"/>, or in a report perhaps a multiple.
    /// </summary>
    public required long StepUs { get; init; }

    public required FrozenStep[] Steps { get; init; }

    public required long TimelineStepUs { get; init; }

    public required (long StartUs, long[] Totals)[] Timeline { get; init; }

    public required CellRegister Cells { get; init; }

    public required Finding[] Findings { get; init; }

    public required ReadOnlyMemory<Failure>[] Failures { get; init; }

    public required Gap[] Gaps { get; init; }

    public required LeftOut LeftOut { get; init; }

    /// <summary>The start of each step that holds anything.</summary>
    public IEnumerable<long> StepStarts => Steps.Select(step => StepStore.Floor(step.StartUs, StepUs)).Distinct();

    /// <summary>
    /// The code of a cell's eNB: from X2 Setup, else by the inventory's ID length, else the top 20 bits.
    /// </summary>
    public long EnbOf(long cell) =>
        Cells.Find(cell)?.Number("enb")
        ?? new CellId(cell).Node(Inventory.Find(new CellId(cell))?.EnbIdBits ?? NodeId.MacroBits).Code;
}
