namespace X2Stream.Ingest.Accounting;

// The names of these members, in snake case, are those of summary.json and the metrics. docs/feeds.md explains each.

/// <summary>What became of a frame. Each has exactly one fate.</summary>
internal enum FrameFate : byte
{
    X2ap,
    X2apRepeat,
    SctpOtherProtocol,
    SctpUnidentified,
    SctpControl,
    IpFragment,
    IpFragmentRepeat,
    IpFragmentIncomplete,
    Encrypted,
    Icmp,
    OtherIp,
    NotIp,
    UnsupportedLinkType,
    Sliced,
    Malformed,
    BadChecksum,
    TunnelTooDeep,
    OverLimit,
    Late,
    Future,
    TracedRrc,
    OtherMessage,

    /// <summary>Not decided yet: it waits for its turn in time, or for the other fragments.</summary>
    Pending,
}

/// <summary>What became of a DATA or I-DATA chunk.</summary>
internal enum ChunkFate : byte
{
    X2ap,
    Retransmitted,
    MirrorDuplicate,
    S1ap,
    E2ap,
    OtherProtocol,
    Incomplete,
    Sliced,
    Malformed,
    BadChecksum,
    OverLimit,
    Late,

    /// <summary>Not decided yet: it waits for the rest of its message.</summary>
    Pending,
}

/// <summary>How a whole X2AP message came. Every one is delivered.</summary>
internal enum MessageFate : byte
{
    SingleChunk,
    Reassembled,
}

/// <summary>The counts that are no fate.</summary>
internal enum Tally : byte
{
    MissedChunks,
    KernelDrops,
    InterfaceDrops,
    FramesStampedAhead,
    FramesWithoutTime,
    FramesReleasedEarly,
    FramesShifted,
    FramesCaughtUp,
    X2Associations,
    TwoWayAssociations,
    AssociationsExpired,
    AssociationsEvicted,
    AssociationsRefused,
    PathsRefused,
    TsnGapsForgotten,
    IpReassemblyEvictions,
    SctpReassemblyEvictions,
    MessagesTooLong,
    CapturesCut,
    CapturesFailed,
    FilesSkipped,
    SourcesShifted,
    ConnectionsAccepted,
    ConnectionsRefused,
    ConnectionsTimedOut,
}
