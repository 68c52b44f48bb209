using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Endc;

/// <summary>Writes SgNB additions, and sums them and the later procedures by window.</summary>
internal sealed class EndcAggregator(
    AnalysisSettings settings, StageOutput output, Admissions admissions, IdLengths idLengths)
{
    private readonly KpiTable<Anchoring> _additions = new();
    private readonly FlatMap<ProcedureKey, ProcedureCount> _procedures = new();
    private readonly Admission _admission = admissions.ForTable(
        Counter.KpiLimit, freeSize: 50_000, quota: 512, limit: 8_000_000, entryBytes: 240);

    public void ExpectAddition(in Event ended, Lookahead step) => _additions.Entries.Expect(AnchoringOf(ended), step);

    public void ExpectProcedure(in Event sent, Lookahead step) => _procedures.Expect(KeyOf(sent), step);

    public void HandleAddition(in Event ended)
    {
        ref readonly AdditionEvent addition = ref ended.Body<AdditionEvent>();
        ref readonly Attempt attempt = ref addition.Attempt;
        KpiTerm term = default;
        term.Take(attempt, ended.Time);
        RowWriter row = output.Rows.Add(EndcTables.SgnbAdditions);
        row.Time(attempt.Start);
        row.Time(ended.Time);
        row.Cell(attempt.Source);
        row.Label(attempt.Outcome);
        row.Cause(attempt.FailureCause);
        row.Node(idLengths.NodeOf(new Peer(attempt.Sender, attempt.Source)));
        row.Node(addition.Gnb);
        row.Boolean(attempt.Is(AttemptFlags.Conditional));
        row.Int64(attempt.PrepareTime);
        row.Int64(attempt.ExecuteTime(ended.Time));
        row.Int64(attempt.OldId);
        row.Int64(attempt.Is(AttemptFlags.Acknowledged) ? attempt.NewId : null);
        row.Boolean(attempt.Is(AttemptFlags.ProbeLoss));
        row.End();

        if (_admission.TryEnter(_additions.Entries, AnchoringOf(ended), attempt.OriginOn(ended.Link), out int entry))
        {
            _additions.Add(entry, term);
        }
    }

    public void HandleProcedure(in Event sent)
    {
        ref readonly SgnbProcedureEvent procedure = ref sent.Body<SgnbProcedureEvent>();
        if (_admission.TryEnter(_procedures, KeyOf(sent), sent.Origin, out int entry))
        {
            ref ProcedureCount count = ref _procedures[entry].Value;
            count = new ProcedureCount(procedure.Enb, procedure.Gnb, count.Messages + 1);
        }
    }

    public void Close(in Window window)
    {
        foreach (ref var entry in _additions.Entries)
        {
            RowWriter row = output.Rows.Add(EndcTables.SgnbKpi);
            row.Time(window.Start);
            row.Cell(entry.Key.Anchor);
            row.Code(entry.Key.Link);
            row.Node(entry.Key.Gnb);
            _additions.Write(entry.Value, ref row);
            row.Text(settings.Inventory.NameOf(entry.Key.Anchor));
            row.Boolean(window.Partial);
            row.End();
        }

        foreach (ref var entry in _procedures)
        {
            var procedure = (SgnbProcedure)entry.Key.Procedure;
            var cause = new Cause((ushort)entry.Key.Cause);
            RowWriter row = output.Rows.Add(EndcTables.SgnbProcedures);
            row.Time(window.Start);
            row.Code(entry.Key.Link);
            row.Node(idLengths.NodeOf(entry.Value.Enb));
            row.Node(entry.Value.Gnb);
            row.Label(procedure);
            row.Cause(cause);
            row.Boolean(AbnormalCauses.Include(procedure, cause));
            row.Int32(entry.Value.Messages);
            row.Boolean(window.Partial);
            row.End();
        }

        _additions.Clear();
        _procedures.Clear();
        _admission.NextWindow();
    }

    public void Transfer(StateTransfer state)
    {
        _additions.Transfer(state);
        _procedures.Transfer(state);
        _admission.Transfer(state);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Anchoring AnchoringOf(in Event ended) =>
        new(ended.Body<AdditionEvent>().Attempt.Source, ended.Link, ended.Body<AdditionEvent>().Gnb);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ProcedureKey KeyOf(in Event sent) =>
        new(sent.Link, (int)sent.Body<SgnbProcedureEvent>().Procedure, sent.Body<SgnbProcedureEvent>().Cause.Code);

    private readonly record struct Anchoring(CellId Anchor, long Link, NodeId Gnb);

    private readonly record struct ProcedureKey(long Link, int Procedure, int Cause);

    private readonly record struct ProcedureCount(Peer Enb, NodeId Gnb, int Messages);
}
