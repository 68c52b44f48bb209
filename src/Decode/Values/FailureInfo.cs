namespace X2Stream.Decode.Values;

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum MobilityFailureKind : byte
{
    Rlf, TooEarly, WrongCell, InterRatPingPong, InterSystemPingPong, Other, ContextRetrieval,
}

/// <summary>The RRC Conn Reestab Indicator. Its names are labels of a column, and its numbers are stored.</summary>
internal enum ReestablishmentCause : byte { None, ReconfigurationFailure, HandoverFailure, OtherFailure }

/// <summary>
/// What an RLF INDICATION, a HANDOVER REPORT or a RETRIEVE UE CONTEXT REQUEST says. It travels whole, as
/// <see cref="HandoverRequestInfo"/> does.
/// </summary>
internal struct FailureInfo
{
    public CellId Source, Failure, Reestablishment;
    public RlfReport Report;

    /// <summary>Negative where the message has none.</summary>
    public int Pci, Crnti;
    public Cause Cause;
    public MobilityFailureKind Kind;
    public ReestablishmentCause ReestablishmentCause;

    /// <summary>It is a HANDOVER REPORT, which names its cells. The others come from where the UE came back.</summary>
    public readonly bool IsReport => Kind is not (MobilityFailureKind.Rlf or MobilityFailureKind.ContextRetrieval);
}
