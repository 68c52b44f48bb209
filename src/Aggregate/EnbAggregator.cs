using System.Runtime.CompilerServices;
using System.Text;
using X2Stream.Aggregate.Endc;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate;

/// <summary>The second stage: everything that can be known of a share of the eNBs from their own events.</summary>
internal sealed class EnbAggregator : WindowedStage
{
    private const int EventsAhead = 2;

    private readonly IdLengths _idLengths;
    private readonly CellRegistry _cells;
    private readonly NodeRegistry _nodes;
    private readonly LinkRows _links;
    private readonly HandoverAggregator _handovers;
    private readonly MobilityFailures _failures;
    private readonly EndcAggregator _endc;
    private readonly InterferenceMaps _interference;
    private readonly AbsPatterns _abs;
    private readonly CellLoads _loads;
    private readonly ProtocolErrors _errors;
    private readonly RelationTrends _relations;
    private readonly CellTrends _hotSpots;
    private readonly LastingInterference _lasting;
    private readonly FlappingLinks _flapping;
    private readonly PciReview _pcis;
    private readonly bool _isFirst;

    /// <param name="settings">The same for all stages.</param>
    /// <param name="output">Its events go to the neighbourhood stage.</param>
    /// <param name="isFirst">
    /// Every shard hears of gaps and declared nodes; the first one writes and passes them on.
    /// </param>
    public EnbAggregator(AnalysisSettings settings, StageOutput output, bool isFirst)
        : base(settings, output)
    {
        _isFirst = isFirst;
        _idLengths = new IdLengths(settings.Inventory, Counters);
        var admissions = new Admissions(Counters);
        var verdicts = new Verdicts(settings, output, _idLengths);
        _lasting = new LastingInterference(output, verdicts);
        _flapping = new FlappingLinks(Counters, verdicts, _idLengths);
        _hotSpots = new CellTrends(admissions, verdicts);
        _pcis = new PciReview(Counters, verdicts);
        _interference = new InterferenceMaps(settings, output, admissions, _lasting);
        _cells = new CellRegistry(settings, output, admissions, _idLengths)
        {
            Changed = _pcis.Changed,
            Silenced = _interference.EndHolds,
        };
        _relations = new RelationTrends(admissions, verdicts, _cells, _hotSpots);
        _nodes = new NodeRegistry(output, admissions, _idLengths, _cells);
        _links = new LinkRows(output, _idLengths, _flapping);
        _handovers = new HandoverAggregator(settings, output, admissions, _idLengths, _relations);
        _failures = new MobilityFailures(output, _idLengths, _cells, _relations, _hotSpots);
        _endc = new EndcAggregator(settings, output, admissions, _idLengths);
        _abs = new AbsPatterns(settings, output, admissions);
        _loads = new CellLoads(settings, output, admissions);
        _errors = new ProtocolErrors(output, admissions, _idLengths);
    }

    protected override bool CarriesOver =>
        !(_interference.IsEmpty && _relations.IsEmpty && _hotSpots.IsEmpty && _lasting.IsEmpty && _flapping.IsEmpty
            && _pcis.IsEmpty);

    public override void Transfer(StateTransfer state)
    {
        base.Transfer(state);
        _idLengths.Transfer(state);
        _cells.Transfer(state);
        _nodes.Transfer(state);
        _handovers.Transfer(state);
        _endc.Transfer(state);
        _interference.Transfer(state);
        _abs.Transfer(state);
        _loads.Transfer(state);
        _errors.Transfer(state);
        _relations.Transfer(state);
        _hotSpots.Transfer(state);
        _lasting.Transfer(state);
        _flapping.Transfer(state);
        _pcis.Transfer(state);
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
            Handle(next);
        }
    }

    protected override void Close(in Window window)
    {
        _handovers.Close(window);
        _endc.Close(window);
        _interference.Close(window);
        _abs.Close(window);
        _loads.Close(window);
        _errors.Close(window);
        _cells.NextWindow();
        _nodes.NextWindow();
        if (window.IsReviewed)
        {
            _relations.Review(window);
            _hotSpots.Review(window);
            _lasting.Review(window);
            _flapping.Review(window);
            _pcis.Review(window, _cells);
        }
    }

    /// <summary>Asks for the memory that an event will need. Handovers see to that themselves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Expect(in Event coming, Lookahead step)
    {
        switch (coming.Kind)
        {
            case EventKind.Interference: _interference.Expect(coming, step); break;
            case EventKind.CellLoad: _loads.Expect(coming, step); break;
            case EventKind.Addition: _endc.ExpectAddition(coming, step); break;
            case EventKind.SgnbProcedure: _endc.ExpectProcedure(coming, step); break;
        }
    }

    private void Handle(in Event next)
    {
        switch (next.Kind)
        {
            case EventKind.Handover: _handovers.Handle(next); break;
            case EventKind.Addition: _endc.HandleAddition(next); break;
            case EventKind.SgnbProcedure: _endc.HandleProcedure(next); break;
            case EventKind.MobilityFailure: _failures.Handle(next); break;
            case EventKind.Interference: HandleInterference(next); break;
            case EventKind.EnhancedRntp: HandleEnhancedRntp(next); break;
            case EventKind.Abs: _abs.Handle(next); break;
            case EventKind.CellLoad: _loads.Handle(next); break;
            case EventKind.NodeDeclared: HandleDeclaration(next); break;
            case EventKind.NodeChanged: _nodes.Handle(next); break;
            case EventKind.CellChanged: _cells.Handle(next); break;
            case EventKind.LinkWindow: _links.HandleWindow(next, GapEnd); break;
            case EventKind.LinkTurn: _links.HandleTurn(next); break;
            case EventKind.ProtocolError: _errors.Handle(next); break;
            case EventKind.Gap: HandleGap(next); break;
        }
    }

    private void HandleInterference(in Event reported)
    {
        CellId cell = reported.Body<InterferenceEvent>().Cell;
        ReadOnlySpan<IndicatorReport> reports = reported.Tail<InterferenceEvent, IndicatorReport>();
        foreach (ref readonly IndicatorReport report in reports)
        {
            _interference.Report(cell, report, reported.Time, reported.Origin);
        }
    }

    private void HandleEnhancedRntp(in Event reported)
    {
        CellId cell = reported.Body<EnhancedRntpEvent>().Cell;
        int? prbs = _cells.Find(cell) is { IsConfigured: true, Configuration.DownlinkPrbs: > 0 and var known }
            ? known
            : null;
        _interference.Report(cell, EnhancedRntp.Fold(reported, prbs), reported.Time, reported.Origin);
    }

    private void HandleDeclaration(in Event declared)
    {
        if (_idLengths.Declare(declared.Body<NodeDeclaredEvent>().Node, declared.Origin.IsUnanswered) && _isFirst)
        {
            Output.Events.Broadcast(declared.Time, declared.Link, declared.Body<NodeDeclaredEvent>());
        }
    }

    private void HandleGap(in Event missing)
    {
        ref readonly GapEvent gap = ref missing.Body<GapEvent>();
        GapEnd = Math.Max(GapEnd, gap.End);
        if (_isFirst)
        {
            ReadOnlySpan<byte> probe = missing.Tail<GapEvent, byte>();
            RowWriter row = Output.Rows.Add(HealthTables.Gaps);
            row.Time(missing.Time);
            row.Time(gap.End);
            row.Label(gap.Reason);
            row.Text(probe.IsEmpty ? null : Encoding.UTF8.GetString(probe));
            row.End();
        }
    }
}
