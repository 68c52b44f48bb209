namespace X2Stream.Decode.Values;

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum MobilityFailureKind : byte { Rlf, TooEarly, WrongCell, InterRatPingPong, InterSystemPingPong, Other }

/// <summary>
/// What an RLF INDICATION or a HANDOVER REPORT says. It travels whole, as <see cref="HandoverRequestInfo"/> does.
/// </summary>
internal struct FailureInfo
{
    public CellId Source, Failure, Reestablishment;
    public RlfReport Report;

    /// <summary>Negative where the message has none.</summary>
    public int Pci, Crnti;
    public Cause Cause;
    public MobilityFailureKind Kind;
}
