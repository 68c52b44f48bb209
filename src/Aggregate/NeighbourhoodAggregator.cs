using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate;

/// <summary>All that one <see cref="NeighbourhoodAggregator"/> keeps.</summary>
internal sealed class NeighbourhoodState : WindowedState
{
    public KpiTable<SharedKpiKey> Kpis { get; init; } = new();

    public FindingsState Findings { get; init; } = new();
}

/// <summary>
/// The third stage: what needs the word of an eNB's neighbours, which other shards may own. It gets sums once a window,
/// and writes <c>enb_kpi</c>, <c>cell_kpi</c> and <c>findings</c>.
/// </summary>
internal sealed class NeighbourhoodAggregator : WindowedStage
{
    private const int EventsAhead = 4;

    private readonly SharedKpis _kpis;
    private readonly FindingEngine _findings;

    public NeighbourhoodAggregator(AnalysisSettings settings, StageOutput output, NeighbourhoodState state)
        : base(settings, output, state)
    {
        State = state;
        _kpis = new SharedKpis(Context, state.Kpis);
        _findings = new FindingEngine(Context, state.Findings);
    }

    /// <summary>To be stored only between two runs.</summary>
    public NeighbourhoodState State { get; }

    protected override bool CarriesOver => _findings.CarriesOver;

    protected override void Handle(EventMerger events)
    {
        while (events.TryTake(out Event next))
        {
            if (events.TryPeek(2 * EventsAhead, out Event later) && events.TryPeek(EventsAhead, out Event sooner))
            {
                Expect(later, Lookahead.Slot);
                Expect(sooner, Lookahead.Entry);
            }

            AdvanceTo(next.Time);
            switch (next.Kind)
            {
                case EventKind.KpiShare: Merge(next); break;
                case EventKind.NodeDeclared:
                    Context.Names.Declare(next.Body<NodeDeclaredEvent>().Node, next.Origin);
                    break;
                case EventKind.Gap: GapEnd = Math.Max(GapEnd, next.Body<GapEvent>().End); break;
                default: _findings.Observe(next); break;
            }
        }
    }

    protected override void Close(in Window window)
    {
        _kpis.Close(window);
        _findings.Close(window);
    }

    private void Expect(in Event coming, Lookahead step)
    {
        if (coming.Kind == EventKind.KpiShare)
        {
            _kpis.Expect(coming, step);
        }
        else if (coming.Kind == EventKind.Listing)
        {
            ref readonly ListingEvent listing = ref coming.Body<ListingEvent>();
            State.Findings.Listings.Expect(new(listing.Cell, listing.Other), step);
        }
    }

    private void Merge(in Event shared)
    {
        _kpis.Handle(shared);
        GapEnd = shared.Body<KpiShareEvent>().Partial ? Math.Max(GapEnd, shared.Time + 1) : GapEnd;
    }
}
