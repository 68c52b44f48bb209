namespace X2Stream.Decode.Values;

/// <summary>
/// What a HANDOVER REQUEST ACKNOWLEDGE (9.1.1.2) says. It travels whole, as <see cref="HandoverRequestInfo"/> does.
/// </summary>
internal struct HandoverAckInfo
{
    /// <summary>A command names no carrier where that is the source's, which the matcher then fills in.</summary>
    public RadioCell TargetRadio;

    /// <summary>The source's settings towards that target, which the matcher takes from the request.</summary>
    public A3Setting A3;

    /// <summary>0 where it is not known.</summary>
    public short T304Ms;

    /// <summary>A bit for each admitted E-RAB ID.</summary>
    public ushort Bearers;
    public ushort BearerCount;

    /// <summary>The admitted E-RABs that have a tunnel for forwarded data.</summary>
    public ushort DownlinkTunnels, UplinkTunnels;

    /// <summary>That of the first bearer that is not admitted.</summary>
    public Cause RefusalCause;
    public bool AnswersDaps, AcceptsDaps;
}
