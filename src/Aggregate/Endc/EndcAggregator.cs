using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Endc;

internal readonly record struct Anchoring(CellId Anchor, long Link, NodeId Gnb);

/// <summary>What like messages share. A key has no padding, so it holds whole integers.</summary>
internal readonly record struct ProcedureKey(long Link, int ProcedureNumber, int CauseCode)
{
    public SgnbProcedure Procedure => (SgnbProcedure)ProcedureNumber;

    public Cause Cause => new((ushort)CauseCode);
}

internal readonly record struct ProcedureCount(Peer Enb, NodeId Gnb, int Messages);

internal sealed class EndcState
{
    public KpiTable<Anchoring> Additions { get; init; } = new();

    public FlatMap<ProcedureKey, ProcedureCount> Procedures { get; init; } = new();
}

/// <summary>Writes SgNB additions, and sums them and the later procedures by window.</summary>
internal sealed class EndcAggregator(StageContext stage, EndcState state, AttemptObserver observer)
{
    private readonly KpiTable<Anchoring> _additions = stage.Memory.Track(state.Additions);
    private readonly FlatMap<ProcedureKey, ProcedureCount> _procedures = stage.Memory.Track(state.Procedures);

    public void ExpectAddition(in Event ended, Lookahead step)
    {
        Anchoring key = AnchoringOf(ended);
        _additions.Entries.Expect(key, step);
        observer.ExpectEndc(Signal.Additions, key.Anchor, key.Gnb, step);
    }

    public void ExpectSession(in Event ended, Lookahead step) => observer.ExpectEndc(
        Signal.Sessions, ended.Body<SgnbSessionEvent>().Anchor, ended.Body<SgnbSessionEvent>().Gnb, step);

    public void ExpectProcedure(in Event sent, Lookahead step) => _procedures.Expect(KeyOf(sent), step);

    public void HandleAddition(in Event ended)
    {
        ref readonly AdditionEvent addition = ref ended.Body<AdditionEvent>();
        ref readonly Attempt attempt = ref addition.Attempt;
        NodeId enb = stage.Names.NodeOf(new Peer(attempt.Sender, attempt.Source));
        stage.Write(EndcTables.SgnbAdditions, new(in addition, ended.Time, enb));

        Anchoring key = AnchoringOf(ended);
        if (stage.Memory.TryEnter(_additions.Entries, key, ended.Origin, Counter.KpiLimit, out int entry))
        {
            _additions.Add(entry, new KpiTerm(attempt, ended.Time));
            observer.AddAddition(addition, ended.Time, ended.Origin);
        }
    }

    public void HandleSession(in Event ended)
    {
        stage.Write(EndcTables.SgnbSessions, ended);
        observer.AddSession(ended.Body<SgnbSessionEvent>(), ended.Origin);
    }

    public void HandleProcedure(in Event sent)
    {
        ref readonly SgnbProcedureEvent procedure = ref sent.Body<SgnbProcedureEvent>();
        if (stage.Memory.TryEnter(_procedures, KeyOf(sent), sent.Origin, Counter.KpiLimit, out int entry))
        {
            ref ProcedureCount count = ref _procedures[entry].Value;
            count = new ProcedureCount(procedure.Enb, procedure.Gnb, count.Messages + 1);
        }
    }

    public void Close(in Window window)
    {
        foreach (ref var entry in _additions.Entries)
        {
            stage.Write(EndcTables.SgnbKpi, window, entry.Key, _additions.FiguresOf(entry.Value));
        }

        _additions.Clear();
        stage.Flush(EndcTables.SgnbProcedures, window, _procedures);
    }

    private static Anchoring AnchoringOf(in Event ended) =>
        new(ended.Body<AdditionEvent>().Attempt.Source, ended.Link, ended.Body<AdditionEvent>().Gnb);

    private static ProcedureKey KeyOf(in Event sent) =>
        new(sent.Link, (int)sent.Body<SgnbProcedureEvent>().Procedure, sent.Body<SgnbProcedureEvent>().Cause.Code);
}
