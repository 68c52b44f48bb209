using X2Stream.Aggregate.Endc;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate;

/// <summary>
/// All that one <see cref="EnbAggregator"/> keeps, as its aggregators work on it and as it is stored.
/// </summary>
internal sealed class EnbAggregatorState : WindowedState
{
    public Dictionary<CellId, ServedCell> Cells { get; init; } = [];

    public LearntCellsState LearntCells { get; init; } = new();

    public Dictionary<NodeId, KnownNode> Nodes { get; init; } = [];

    public HandoverState Handovers { get; init; } = new();

    public MobilityKpiState MobilityKpis { get; init; } = new();

    public EndcState Endc { get; init; } = new();

    public InterferenceState Interference { get; init; } = new();

    public FlatMap<AbsOffer, HeldAbs> Abs { get; init; } = new();

    public FlatMap<CellId, CellLoad> Loads { get; init; } = new();

    public OverlapState Overlaps { get; init; } = new();

    public FlatMap<ErrorKey, ErrorCount> Errors { get; init; } = new();

    public ObserverState Observer { get; init; } = new();

    public RadioObserverState RadioObserver { get; init; } = new();
}
