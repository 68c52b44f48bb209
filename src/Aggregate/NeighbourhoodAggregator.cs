using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate;

/// <summary>
/// The third stage: what needs the word of an eNB's neighbours, which other shards may own. It gets sums once a window,
/// and writes <c>enb_kpi</c> and <c>findings</c>.
/// </summary>
internal sealed class NeighbourhoodAggregator : WindowedStage
{
    private const int EventsAhead = 4;

    private readonly KpiTable<SharedKpiKey> _kpis = new();
    private readonly IdLengths _idLengths;
    private readonly FindingBook _book;
    private readonly OneWayNeighbours _oneWay;

    public NeighbourhoodAggregator(AnalysisSettings settings, StageOutput output)
        : base(settings, output)
    {
        _idLengths = new IdLengths(settings.Inventory, Counters);
        _book = new FindingBook(settings, output, _idLengths);
        _oneWay = new OneWayNeighbours(Counters, _idLengths, _book);
    }

    protected override bool CarriesOver => _oneWay.HasChanged;

    public override void Transfer(StateTransfer state)
    {
        base.Transfer(state);
        _kpis.Transfer(state);
        _idLengths.Transfer(state);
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
                case EventKind.NodeDeclared: _idLengths.Declare(next.Body<NodeDeclaredEvent>().Node); break;
                case EventKind.Gap: GapEnd = Math.Max(GapEnd, next.Body<GapEvent>().End); break;
            }
        }
    }

    protected override void Close(in Window window)
    {
        int unknown = 0;
        foreach (ref var entry in _kpis.Entries)
        {
            unknown += entry.Key.Scope == KpiScope.UnknownSource ? 1 : 0;
        }

        Output.Rows.Reserve(MobilityTables.HandoverKpi, unknown);
        Output.Rows.Reserve(MobilityTables.EnbKpi, _kpis.Entries.Count - unknown);
        foreach (ref var entry in _kpis.Entries)
        {
            if (entry.Key.Scope == KpiScope.UnknownSource)
            {
                var relation = new Relation(default, new CellId(entry.Key.Code));
                HandoverRows.WriteKpi(Output.Rows, window, relation, _kpis, entry.Value, Settings.Inventory);
                continue;
            }

            RowWriter row = Output.Rows.Add(MobilityTables.EnbKpi);
            row.Time(window.Start);
            row.Node(new NodeId(entry.Key.Code));
            row.Label(entry.Key.Scope == KpiScope.Outgoing ? Direction.Outgoing : Direction.Incoming);
            _kpis.Write(entry.Value, ref row);
            entry.Value.Counts.WriteHandoverCounts(ref row);
            row.Boolean(window.Partial);
            row.End();
        }

        _kpis.Clear();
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
            case EventKind.KpiShare: _kpis.Entries.Expect(coming.Body<KpiShareEvent>().Key, step); break;
            case EventKind.Listing: _oneWay.Expect(coming.Body<ListingEvent>(), step); break;
        }
    }

    private void Merge(in Event shared)
    {
        ref readonly KpiShareEvent share = ref shared.Body<KpiShareEvent>();
        _kpis.Merge(share.Key, share.Counts, shared.Tail<KpiShareEvent, LatencyBucket>());
        GapEnd = share.Partial ? Math.Max(GapEnd, shared.Time + 1) : GapEnd;
    }
}
