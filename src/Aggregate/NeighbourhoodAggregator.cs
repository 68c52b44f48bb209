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

    public byte[]? Findings { get; set; }
}

/// <summary>
/// The third stage: what needs the word of an eNB's neighbours, which other shards may own. It gets sums once a window,
/// and writes <c>enb_kpi</c>, <c>cell_kpi</c> and <c>findings</c>.
/// </summary>
internal sealed class NeighbourhoodAggregator : WindowedStage
{
    private const int EventsAhead = 4;

    private readonly NeighbourhoodState _state;
    private readonly SharedKpis _kpis;
    private readonly FindingBook _book;
    private readonly OneWayNeighbours _oneWay;

    public NeighbourhoodAggregator(AnalysisSettings settings, StageOutput output, NeighbourhoodState state)
        : base(settings, output, state)
    {
        _state = state;
        _kpis = new SharedKpis(Context, state.Kpis);
        _book = new FindingBook(settings, output, Context.Names);
        _oneWay = new OneWayNeighbours(Counters, Context.Names, _book);
        if (state.Findings is { } findings)
        {
            StateTransfer.Load(findings, TransferFindings);
        }
    }

    protected override bool CarriesOver => _oneWay.HasChanged;

    /// <summary>The state between two runs.</summary>
    public NeighbourhoodState Save()
    {
        _state.Findings = StateTransfer.Save(TransferFindings);
        return _state;
    }

    public void TransferFindings(StateTransfer state)
    {
        _book.Transfer(state);
        _oneWay.Transfer(state);
    }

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
                case EventKind.Verdict: _book.Add(next.Body<VerdictEvent>()); break;
                case EventKind.HiiHint: _book.Suspects.Add(next.Body<HiiHintEvent>()); break;
                case EventKind.Listing: _oneWay.Handle(next.Body<ListingEvent>()); break;
                case EventKind.NodeDeclared: Context.Names.Declare(next.Body<NodeDeclaredEvent>().Node, next.Origin); break;
                case EventKind.Gap: GapEnd = Math.Max(GapEnd, next.Body<GapEvent>().End); break;
            }
        }
    }

    protected override void Close(in Window window)
    {
        _kpis.Close(window);
        if (window.IsReviewed)
        {
            _oneWay.Review();
        }

        _book.Close(window);
    }

    private void Expect(in Event coming, Lookahead step)
    {
        switch (coming.Kind)
        {
            case EventKind.KpiShare: _kpis.Expect(coming, step); break;
            case EventKind.Listing: _oneWay.Expect(coming.Body<ListingEvent>(), step); break;
        }
    }

    private void Merge(in Event shared)
    {
        _kpis.Handle(shared);
        GapEnd = shared.Body<KpiShareEvent>().Partial ? Math.Max(GapEnd, shared.Time + 1) : GapEnd;
    }
}
