namespace X2Stream.Decode.Values;

/// <summary>
/// What an SGNB ADDITION REQUEST (9.1.4.1) says. It travels whole, as <see cref="HandoverRequestInfo"/> does.
/// </summary>
internal struct AdditionRequestInfo
{
    public CellId Anchor;
    public NrCandidate Nr;

    /// <summary>It has CHO or CPA information.</summary>
    public bool IsConditional;
}

/// <summary>A UE's IDs at both ends of an EN-DC link.</summary>
internal readonly record struct EndcUe(uint MenbId, uint? SgnbId);
