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

/// <summary>The octets that Secondary RAT usage reports (9.2.120) add up to.</summary>
internal readonly record struct DataVolume(long Uplink, long Downlink)
{
    /// <summary>A sum stops at the most that its column holds.</summary>
    public DataVolume Plus(ulong uplink, ulong downlink) => new(Sum(Uplink, uplink), Sum(Downlink, downlink));

    private static long Sum(long sum, ulong octets) => sum + (long)Math.Min(octets, (ulong)(long.MaxValue - sum));
}
