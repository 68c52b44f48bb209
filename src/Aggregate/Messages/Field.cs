namespace X2Stream.Aggregate.Messages;

/// <summary>The IEs that the analysis reads, one flag for those that mean the same.</summary>
[Flags]
internal enum Field : uint
{
    None = 0,
    OldId = 1 << 0,
    NewId = 1 << 1,
    MenbId = 1 << 2,
    SenbId = 1 << 3,
    SgnbId = 1 << 4,
    IdExtension = 1 << 5,
    Cause = 1 << 6,

    /// <summary>A handover's target, an addition's anchor, or the candidate that an answer is for.</summary>
    Cell = 1 << 7,
    UeContext = 1 << 8,
    History = 1 << 9,
    Conditional = 1 << 10,
    Bearers = 1 << 11,
    Candidates = 1 << 12,
    Reconfiguration = 1 << 13,
    ResetUes = 1 << 14,
    Interference = 1 << 15,
    Load = 1 << 16,
    FailurePci = 1 << 17,
    Reestablishment = 1 << 18,
    Crnti = 1 << 19,
    ReportType = 1 << 20,
    SourceCell = 1 << 21,
    FailureCell = 1 << 22,
    Node = 1 << 23,
    ServedCells = 1 << 24,

    /// <summary>Every other change to cells or GU groups.</summary>
    Configuration = 1 << 25,
    TimeToWait = 1 << 26,
    Diagnostics = 1 << 27,

    /// <summary>Not an IE of the message at all.</summary>
    Foreign = 1 << 28,
}
