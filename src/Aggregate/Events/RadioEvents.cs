namespace X2Stream.Aggregate.Events;

/// <summary>The tail has an <see cref="IndicatorReport"/> for each indicator of the cell.</summary>
internal record struct InterferenceEvent(CellId Cell) : IEvent
{
    public static EventKind Kind => EventKind.Interference;
}

/// <summary>The tail is the bitmap, which can be laid out only where the cell's bandwidth is known.</summary>
internal record struct EnhancedRntpEvent(EnhancedRntpReport Report) : IEvent
{
    public static EventKind Kind => EventKind.EnhancedRntp;
}

internal record struct AbsEvent(AbsPattern Abs) : IEvent
{
    public static EventKind Kind => EventKind.Abs;
}

internal struct CellLoadEvent : IEvent
{
    public LoadReport Report;

    /// <summary>How many more neighbours got the same item at the same instant.</summary>
    public int Copies;

    public static EventKind Kind => EventKind.CellLoad;
}
