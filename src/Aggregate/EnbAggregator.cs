using System.Runtime.CompilerServices;
using System.Text;
using X2Stream.Aggregate.Endc;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate;

/// <summary>The second stage: everything that can be known of a share of the eNBs from their own events.</summary>
internal sealed class EnbAggregator : WindowedStage
{
    private const int EventsAhead = 2;

    private readonly CellRegistry _cells;
    private readonly LearntCells _learnt;
    private readonly NodeRegistry _nodes;
    private readonly LinkRows _links;
    private readonly HandoverAggregator _handovers;
    private readonly MobilityFailures _failures;
    private readonly MobilityKpis _mobilityKpis;
    private readonly EndcAggregator _endc;
    private readonly InterferenceMaps _interference;
    private readonly AbsPatterns _abs;
    private readonly CellLoads _loads;
    private readonly CellOverlaps _overlaps;
    private readonly ProtocolErrors _errors;
    private readonly Observers _observers;
    private readonly RadioObserver _radio;
    private readonly bool _isFirst;

    /// <param name="settings">The same for all stages.</param>
    /// <param name="output">Its events go to the neighbourhood stage.</param>
    /// <param name="isFirst">
    /// Every shard hears of gaps and declared nodes; the first one writes and passes them on.
    /// </param>
    /// <param name="state">What it works on: a new one, or one that was stored.</param>
    public EnbAggregator(AnalysisSettings settings, StageOutput output, bool isFirst, EnbAggregatorState state)
        : base(settings, output, state)
    {
        (_isFirst, State) = (isFirst, state);
        _observers = new Observers(Context, state.Observer, state.Handovers.Relations);
        _interference = new InterferenceMaps(Context, state.Interference, _observers.Interference);
        _cells =
            new CellRegistry(Context, state.Cells) { Changed = _observers.Changed, Silenced = _interference.EndHolds };
        _learnt = new LearntCells(Context, state.LearntCells)
        {
            Changed = _observers.Learnt,
            Forgot = _observers.Forgot,
            Voted = _observers.AddA3,
        };
        var directory = new PciDirectory(Context, _cells, _learnt);
        _radio = new RadioObserver(Context, state.RadioObserver, _observers.Observer, directory);
        _overlaps = new CellOverlaps(Context, state.Overlaps, directory, _radio);
        _nodes = new NodeRegistry(Context, state.Nodes, _cells);
        _links = new LinkRows(Context);
        _handovers = new HandoverAggregator(Context, state.Handovers, _observers.Attempts);
        _mobilityKpis = new MobilityKpis(Context, state.MobilityKpis) { Counted = Observe };
        _failures = new MobilityFailures(Context, directory, _mobilityKpis, _overlaps);
        _endc = new EndcAggregator(Context, state.Endc, _observers.Attempts);
        _abs = new AbsPatterns(Context, state.Abs);
        _loads = new CellLoads(Context, state.Loads);
        _errors = new ProtocolErrors(Context, state.Errors);
    }

    /// <summary>To be stored only between two runs.</summary>
    public EnbAggregatorState State { get; }

    protected override bool CarriesOver =>
        !_interference.IsEmpty || !_mobilityKpis.IsEmpty || _observers.IsActive || _observers.AwaitsForgetting(_learnt);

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
            _mobilityKpis.AdvanceTo(next.Time);
            _learnt.AdvanceTo(next.Time);
            Handle(next);
        }
    }

    protected override void Reach(long clock) => _mobilityKpis.AdvanceTo(clock);

    protected override void Close(in Window window)
    {
        _mobilityKpis.Close(window);
        _handovers.Close(window);
        _endc.Close(window);
        _interference.Close(window);
        _abs.Close(window);
        _loads.Close(window);
        _learnt.AdvanceTo(window.LastInstant);
        _overlaps.Close(window);
        _errors.Close(window);
        _radio.Close(window, State.Handovers.Relations);
        _observers.Close(window, _cells, _learnt);
        State.Handovers.Relations.EndWindow(endsPeriod: window.IsReviewed);
    }

    /// <summary>Asks for the memory that an event will need.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Expect(in Event coming, Lookahead step)
    {
        switch (coming.Kind)
        {
            case EventKind.Interference: _interference.Expect(coming, step); break;
            case EventKind.CellLoad: _loads.Expect(coming, step); break;
            case EventKind.CellRadio: _learnt.ExpectRadio(coming, step); break;
            case EventKind.Handover:
                _handovers.Expect(coming, step);
                _learnt.ExpectHandover(coming, step);
                break;
            case EventKind.Addition: _endc.ExpectAddition(coming, step); break;
            case EventKind.SgnbSession: _endc.ExpectSession(coming, step); break;
            case EventKind.SgnbProcedure: _endc.ExpectProcedure(coming, step); break;
        }
    }

    private void Handle(in Event next)
    {
        switch (next.Kind)
        {
            case EventKind.Handover:
                _handovers.Handle(next);
                _learnt.HandleHandover(next);
                break;
            case EventKind.CellRadio: _learnt.HandleRadio(next); break;
            case EventKind.TracedHandover: _learnt.HandleTracedHandover(next); break;
            case EventKind.Measurement: _overlaps.HandleMeasurement(next); break;
            case EventKind.Addition: _endc.HandleAddition(next); break;
            case EventKind.SgnbProcedure: _endc.HandleProcedure(next); break;
            case EventKind.MobilityFailure: _failures.Handle(next); break;
            case EventKind.HandoverReported: _mobilityKpis.HandleReported(next); break;
            case EventKind.Interference: HandleInterference(next); break;
            case EventKind.EnhancedRntp: HandleEnhancedRntp(next); break;
            case EventKind.Abs: _abs.Handle(next); break;
            case EventKind.CellLoad: _loads.Handle(next); break;
            case EventKind.NodeDeclared: HandleDeclaration(next); break;
            case EventKind.NodeChanged: _nodes.Handle(next); break;
            case EventKind.CellChanged: _cells.Handle(next); break;
            case EventKind.LinkDown: _cells.HandleLinkDown(next); break;
            case EventKind.LinkWindow: _links.HandleWindow(next, GapEnd); break;
            case EventKind.LinkChange: HandleLinkChange(next); break;
            case EventKind.ProtocolError: _errors.Handle(next); break;
            case EventKind.SgnbSession: _endc.HandleSession(next); break;
            case EventKind.MobilityChange: Context.Write(ManagementTables.MobilityChanges, next); break;
            case EventKind.Invoke: Context.Write(ManagementTables.InvokeIndications, next); break;
            case EventKind.StatusRefusal: Context.Write(ManagementTables.StatusRefusals, next); break;
            case EventKind.Gap: HandleGap(next); break;
        }
    }

    private void HandleLinkChange(in Event changed)
    {
        _links.HandleLinkChange(changed);
        _observers.AddLinkChange(changed);
    }

    private void Observe(MobilityFailure failure)
    {
        // A one-sided link shows failures without the handovers that they are a share of.
        if (!_radio.WasUncovered(failure) && !failure.Origin.IsUnanswered)
        {
            _observers.Attempts.AddFailure(failure);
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
        CellId cell = reported.Body<EnhancedRntpEvent>().Report.Cell;
        int? prbs = _cells.Find(cell) is { IsConfigured: true, Configuration.DownlinkPrbs: > 0 and var known }
            ? known
            : null;
        _interference.Report(cell, EnhancedRntp.Fold(reported, prbs), reported.Time, reported.Origin);
    }

    private void HandleDeclaration(in Event declared)
    {
        if (Context.Names.Declare(declared.Body<NodeDeclaredEvent>().Node, declared.Origin) && _isFirst)
        {
            Output.Events.Broadcast(declared.Time, declared.Link, declared.Body<NodeDeclaredEvent>());
        }
    }

    private void HandleGap(in Event missing)
    {
        ref readonly GapEvent gap = ref missing.Body<GapEvent>();
        GapEnd = Math.Max(GapEnd, gap.End);
        _interference.EndAllHolds(missing.Time);
        if (gap.IsLocal)
        {
            Output.Events.Broadcast(missing.Time, missing.Link, gap);
        }
        else if (_isFirst)
        {
            ReadOnlySpan<byte> probe = missing.Tail<GapEvent, byte>();
            string? name = probe.IsEmpty ? null : Encoding.UTF8.GetString(probe);
            Context.Write(HealthTables.Gaps, new(missing.Time, gap.End, gap.Reason, name));
        }
    }
}
