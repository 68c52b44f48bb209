using X2Stream.Aggregate.Mobility;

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

/// <summary>The A3 settings that most UEs have on a relation. It goes to the neighbourhoods of both cells.</summary>
/// <param name="Relation">From the cell that has the settings.</param>
/// <param name="Setting">They.</param>
/// <param name="IsComparable">Several UEs have had them, and the two cells share a carrier.</param>
/// <param name="IsJudgedHere">This is the copy for the shard that judges the two as a pair.</param>
internal record struct A3Event(Relation Relation, A3Setting Setting, bool IsComparable, bool IsJudgedHere) : IEvent
{
    public static EventKind Kind => EventKind.A3;
}
