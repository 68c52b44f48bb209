using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Messages;

/// <summary>The content of a LOAD INFORMATION.</summary>
internal sealed class InterferenceReports
{
    /// <summary>Each cell, with how many of the <see cref="Indicators"/> are its own.</summary>
    public List<(CellId Cell, int Count)> Cells { get; } = [];

    public List<IndicatorReport> Indicators { get; } = [];

    public List<AbsEvent> AbsPatterns { get; } = [];

    /// <summary>Their bitmaps stand one after another in <see cref="Bitmaps"/>, each in whole bytes.</summary>
    public List<EnhancedRntpEvent> EnhancedRntps { get; } = [];

    public List<byte> Bitmaps { get; } = [];

    public void Clear()
    {
        Cells.Clear();
        Indicators.Clear();
        AbsPatterns.Clear();
        EnhancedRntps.Clear();
        Bitmaps.Clear();
    }
}
