using PolyType;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// A snapshot of a <see cref="PartitionTask"/>. It lacks the records that wait, which the next owner reads again.
/// </summary>
[GenerateShape]
internal sealed partial record TaskState
{
    /// <summary>Where reading goes on.</summary>
    public long Offset;

    /// <summary>The records before this offset have been seen, and what was wrong with them has been told.</summary>
    public long SeenBefore;

    /// <summary>The group's <c>--window</c>.</summary>
    public long Window;

    /// <summary>All events before this time are handled.</summary>
    public long Done = long.MinValue;

    /// <summary>All that it has read has ended, and all its rows are written.</summary>
    public bool IsFinished = true;

    /// <summary>The time at which its input last ended.</summary>
    public long? ClosedAt;

    /// <summary>By name, so that probes can be added and removed.</summary>
    public Dictionary<string, ProducerState> Producers { get; set; } = [];

    /// <summary>Gaps whose rows are written, but that the aggregator has yet to reach.</summary>
    public List<PendingGap> Gaps { get; init; } = [];

    /// <summary>Only in the first stage.</summary>
    public PublisherState? Publisher { get; set; }

    /// <summary>Only in the first stage.</summary>
    public EnbAggregatorState? Enbs { get; set; }

    /// <summary>Only in the second stage.</summary>
    public NeighbourhoodState? Neighbourhood { get; set; }
}

/// <summary>What a <see cref="ProducerQueue"/> was before its waiting batches came.</summary>
internal sealed record ProducerState
{
    public long Watermark { get; init; } = long.MinValue;

    public EventRecordFlags Flags { get; init; }

    public bool IsExpected { get; init; }

    public long MarkedUntil { get; init; } = long.MinValue;

    public ProbeIdentities Identities { get; init; } = new();
}

internal readonly record struct PendingGap(long Start, long End, GapReason Reason);
