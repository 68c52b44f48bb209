namespace X2Stream.Aggregate.Events;

/// <summary>A handover's command has told its target's PCI and carrier. It goes to the target's eNB.</summary>
internal record struct CellRadioEvent(CellId Cell, RadioCell Radio) : IEvent
{
    public static EventKind Kind => EventKind.CellRadio;
}

/// <summary>A trace's MeasurementReport. Its tail is the <see cref="HeardCell"/>s.</summary>
internal record struct MeasurementEvent(CellId Cell, short RsrpDbm) : IEvent
{
    public static EventKind Kind => EventKind.Measurement;
}

/// <summary>A trace shows a cell sending a UE to a PCI, be it over X2, over S1 or within its eNB.</summary>
internal record struct TracedHandoverEvent(CellId Cell, short Pci) : IEvent
{
    public static EventKind Kind => EventKind.TracedHandover;
}
