namespace X2Stream.Decode.Values;

/// <summary>A downlink and an uplink value. The default is no report.</summary>
internal readonly record struct LoadReading(bool Present, byte Down, byte Up);

/// <summary>One cell of a RESOURCE STATUS UPDATE (9.1.2.14).</summary>
internal struct LoadReport
{
    public CellId Cell;
    public LoadReading Prb, Hardware, Transport, Capacity, AbsUsage;
}
