namespace X2Stream.Sink;

internal enum NoticeKind
{
    Connected,
    Unreachable,
    Refused,
    UnfitTopic,
    Blocked,
    Unblocked,
    Replaying,
    LeftInSpool,
    SpoolDamaged,
    CannotDelete,
}

/// <summary>Something that whoever runs a sink should hear of, in a sentence for the log.</summary>
internal readonly record struct SinkNotice(NoticeKind Kind, string Message)
{
    public bool IsProblem => Kind is not (NoticeKind.Connected or NoticeKind.Unblocked or NoticeKind.Replaying);
}
