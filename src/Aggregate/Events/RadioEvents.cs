using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

/// <summary>The tail has an <see cref="IndicatorReport"/> for each indicator of the cell.</summary>
internal record struct InterferenceEvent(CellId Cell) : IEvent
{
    public static EventKind Kind => EventKind.Interference;
}

/// <summary>The tail is the bitmap, which can be laid out only where the cell's bandwidth is known.</summary>
internal record struct EnhancedRntpEvent(
    CellId Cell, int Bits, byte PlainPrbs, byte Threshold, byte HighThreshold) : IEvent
{
    public static EventKind Kind => EventKind.EnhancedRntp;
}

/// <summary>The masks have a bit for each subframe.</summary>
internal record struct AbsEvent(
    CellId Cell, PrbMask Pattern, PrbMask MeasurementSubset, byte PatternLength, byte SubsetLength, AbsMode Mode)
        : IEvent
{
    public static EventKind Kind => EventKind.Abs;
}

internal struct CellLoadEvent : IEvent
{
    public CellId Cell;
    public LoadReading Prb, Hardware, Transport, Capacity, AbsUsage;

    /// <summary>How many more neighbours got the same item at the same instant.</summary>
    public int Copies;

    public static EventKind Kind => EventKind.CellLoad;
}
