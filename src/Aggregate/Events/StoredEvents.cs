using System.Reflection;
using System.Runtime.CompilerServices;
using PolyType;
using X2Stream.Aggregate.Mobility;

namespace X2Stream.Aggregate.Events;

/// <summary>
/// A run of events as plain data, which is how they travel on Kafka and wait in a probe's checkpoint. Each
/// <see cref="EventKind"/> has a member of its own name, which gives the types of its body and tail.
/// </summary>
internal sealed class StoredEvents
{
    private static readonly PropertyInfo[] Members = Array.ConvertAll(Enum.GetNames<EventKind>(),
        kind => typeof(StoredEvents).GetProperty(kind) ?? throw new MissingMemberException(nameof(StoredEvents), kind));

    public int Count;

    /// <summary>What they take in a batch.</summary>
    public int SizeBytes;

    [PropertyShape(Ignore = true)]
    private EventList[]? _byKind;

    public EventList<HandoverEvent> Handover { get; init; } = new();

    public EventList<AdditionEvent> Addition { get; init; } = new();

    public EventList<SgnbProcedureEvent> SgnbProcedure { get; init; } = new();

    public EventList<MobilityFailureEvent, HeardCell> MobilityFailure { get; init; } = new();

    public EventList<InterferenceEvent, IndicatorReport> Interference { get; init; } = new();

    public EventList<EnhancedRntpEvent, byte> EnhancedRntp { get; init; } = new();

    public EventList<AbsEvent> Abs { get; init; } = new();

    public EventList<CellLoadEvent> CellLoad { get; init; } = new();

    public EventList<NodeDeclaredEvent> NodeDeclared { get; init; } = new();

    public EventList<NodeChangedEvent, GuGroup> NodeChanged { get; init; } = new();

    public EventList<CellChangedEvent, Neighbour> CellChanged { get; init; } = new();

    public EventList<LinkWindowEvent, LinkPath> LinkWindow { get; init; } = new();

    public EventList<LinkChangeEvent, byte> LinkChange { get; init; } = new();

    public EventList<ProtocolErrorEvent> ProtocolError { get; init; } = new();

    public EventList<GapEvent, byte> Gap { get; init; } = new();

    public EventList<KpiShareEvent, LatencyBucket> KpiShare { get; init; } = new();

    public EventList<ObservationEvent> Observation { get; init; } = new();

    public EventList<ListingEvent> Listing { get; init; } = new();

    public EventList<LinkDownEvent> LinkDown { get; init; } = new();

    public EventList<HandoverReportedEvent> HandoverReported { get; init; } = new();

    public EventList<CellRadioEvent> CellRadio { get; init; } = new();

    public EventList<MeasurementEvent, HeardCell> Measurement { get; init; } = new();

    public EventList<TracedHandoverEvent> TracedHandover { get; init; } = new();

    public EventList<SgnbSessionEvent> SgnbSession { get; init; } = new();

    public EventList<MobilityChangeEvent> MobilityChange { get; init; } = new();

    public EventList<InvokeEvent> Invoke { get; init; } = new();

    public EventList<StatusRefusalEvent> StatusRefusal { get; init; } = new();

    public EventList<A3Event> A3 { get; init; } = new();

    public EventList<TrafficEvent> Traffic { get; init; } = new();

    public EventList<PciClashEvent> PciClash { get; init; } = new();

    public EventList<OverloadEvent> Overload { get; init; } = new();

    public EventList<HiiEvent> Hii { get; init; } = new();

    private EventList[] ByKind => _byKind ??= Array.ConvertAll(Members, member => (EventList)member.GetValue(this)!);

    public void Add(in Event added)
    {
        ByKind[(int)added.Kind].Add(added, Count++);
        SizeBytes += Unsafe.SizeOf<EventHeader>() + added.Content.Length;
    }

    /// <summary>Adds them to a batch in their order.</summary>
    /// <returns>How many are left out, because a later release gave them kinds that this one lacks.</returns>
    public int CopyTo(EventBatch batch)
    {
        var lists = new EventList?[Count];
        foreach (EventList list in ByKind)
        {
            list.Rewind(lists);
        }

        int unknown = 0;
        foreach (EventList? list in lists)
        {
            list?.CopyNextTo(batch);
            unknown += list is null ? 1 : 0;
        }

        return unknown;
    }

    public void Clear()
    {
        (Count, SizeBytes) = (0, 0);
        Array.ForEach(ByKind, list => list.Clear());
    }
}
