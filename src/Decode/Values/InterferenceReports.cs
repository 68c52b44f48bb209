namespace X2Stream.Decode.Values;

/// <summary>The indicators of LOAD INFORMATION that hold until their next report.</summary>
internal enum HeldIndicator : byte
{
    OverloadHigh, OverloadMedium, Hii, Rntp, ExtendedOverloadHigh, ExtendedOverloadMedium, EnhancedRntp,
}

/// <summary>One indicator of a LOAD INFORMATION. Without PRBs it only ends the hold of the one before.</summary>
internal struct IndicatorReport
{
    public PrbMask Flags;
    public CellId Target;
    public HeldIndicator Indicator;
    public byte Prbs;

    /// <summary>The indexes of the RNTP thresholds (9.2.19), and the five bits of Associated Subframes.</summary>
    public byte Threshold, HighThreshold, Subframes;
}

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum AbsMode : byte { Fdd, Tdd, Inactive }

/// <summary>ABS Information (9.2.54). The masks have a bit for each subframe.</summary>
internal record struct AbsPattern(
    CellId Cell, PrbMask Pattern, PrbMask MeasurementSubset, byte PatternLength, byte SubsetLength, AbsMode Mode);

/// <summary>An Enhanced RNTP (9.2.19), whose bitmap can be laid out only where the cell's bandwidth is known.</summary>
internal record struct EnhancedRntpReport(CellId Cell, int Bits, byte PlainPrbs, byte Threshold, byte HighThreshold);

/// <summary>The content of a LOAD INFORMATION.</summary>
internal sealed class InterferenceReports
{
    /// <summary>Each cell, with how many of the <see cref="Indicators"/> are its own.</summary>
    public List<(CellId Cell, int Count)> Cells { get; } = [];

    public List<IndicatorReport> Indicators { get; } = [];

    public List<AbsPattern> AbsPatterns { get; } = [];

    public List<(CellId Cell, Invoked Asked)> Invocations { get; } = [];

    /// <summary>Their bitmaps stand one after another in <see cref="Bitmaps"/>, each in whole bytes.</summary>
    public List<EnhancedRntpReport> EnhancedRntps { get; } = [];

    public List<byte> Bitmaps { get; } = [];

    public void Clear()
    {
        Cells.Clear();
        Indicators.Clear();
        AbsPatterns.Clear();
        Invocations.Clear();
        EnhancedRntps.Clear();
        Bitmaps.Clear();
    }
}
