namespace X2Stream.Pipeline.Cluster;

/// <summary>What a worker has done with the records of its partitions. One thread counts, and any may read.</summary>
internal sealed class WorkerCounters
{
    public long Records { get; set; }

    public long Bytes { get; set; }

    /// <summary>The events from probes that were aggregated.</summary>
    public long Events { get; set; }

    /// <summary>Batches that had come before, and count once.</summary>
    public long RepeatedBatches { get; set; }

    /// <summary>Events that came after their windows had closed without their probe.</summary>
    public long LateEvents { get; set; }

    /// <summary>Rows for a window that the end of earlier captures had closed.</summary>
    public long LateRows { get; set; }

    public long DamagedRecords { get; set; }

    /// <summary>Records of a probe that the worker was not told of.</summary>
    public long ForeignRecords { get; set; }

    /// <summary>Records that Kafka deleted before the group had read them.</summary>
    public long LostRecords { get; set; }

    /// <summary>Events of kinds that only a later release knows.</summary>
    public long UnknownEvents { get; set; }

    /// <summary>Records of a probe with another <c>--window</c>.</summary>
    public long OtherWindowRecords { get; set; }

    /// <summary>Gaps that two probes with one name have caused.</summary>
    public long DuplicateProbeGaps { get; set; }

    public long Snapshots { get; set; }
}
