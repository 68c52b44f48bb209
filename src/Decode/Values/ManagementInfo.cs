namespace X2Stream.Decode.Values;

/// <summary>What a MOBILITY CHANGE REQUEST (9.1.2.15) says. Changes of the handover trigger are in 0.5 dB.</summary>
internal struct MobilityChangeInfo
{
    /// <summary>The cells of the sender and of the receiver, which the answer repeats.</summary>
    public CellId Cell, Neighbour;
    public sbyte? OwnChange;
    public sbyte ProposedChange;
    public Cause Cause;
}

/// <summary>The changes that the sender of a MOBILITY CHANGE FAILURE would accept (9.2.49), in 0.5 dB.</summary>
internal readonly record struct ChangeRange(sbyte Lowest, sbyte Highest);

/// <summary>What a RESOURCE STATUS FAILURE (9.1.2.13) refuses, or a RESOURCE STATUS RESPONSE in part.</summary>
internal struct StatusRefusalInfo
{
    /// <summary>The first of the cells that it names.</summary>
    public CellId Cell;
    public int CellCount;

    /// <summary>The requester's ID of the measurement.</summary>
    public int MeasurementId;

    /// <summary>The Report Characteristics refused for any of the cells, with the first bit highest.</summary>
    public uint Measurements;

    /// <summary>That of the message, or else of the first measurement.</summary>
    public Cause Cause;
    public bool IsWhole;
}

/// <summary>An Invoke Indication (9.2.55). Its names are labels of a column, and its numbers are stored.</summary>
internal enum Invoked : byte { AbsInformation, NaicsInformationStart, NaicsInformationStop, Other }
