using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Protocol;

/// <summary>Counts like errors by window, since a peer can repeat one at line rate.</summary>
internal sealed class ProtocolErrors(StageOutput output, Admissions admissions, IdLengths idLengths)
{
    private readonly FlatMap<Key, Occurrences> _errors = new();
    private readonly Admission _admission = admissions.ForTable(
        Counter.ProtocolErrorLimit, freeSize: 20_000, quota: 32, limit: 50_000, entryBytes: 100);

    public void Handle(in Event reported)
    {
        ref readonly ProtocolErrorEvent error = ref reported.Body<ProtocolErrorEvent>();
        (ProtocolErrorKind kind, int message, int ieId, sbyte criticality, Cause cause, int detail) = error.Error;
        var key = new Key(reported.Link, message, ieId, (short)detail, cause, criticality, kind, error.Side);
        if (_admission.TryEnter(_errors, key, reported.Origin, out int entry))
        {
            ref Occurrences seen = ref _errors[entry].Value;
            seen = new Occurrences(error.Sender, seen.Count == 0 ? reported.Time : seen.FirstTime, seen.Count + 1);
        }
    }

    public void Close(in Window window)
    {
        foreach (ref var entry in _errors)
        {
            Key key = entry.Key;
            RowWriter row = output.Rows.Add(HealthTables.ProtocolErrors);
            row.Time(window.Start);
            row.Code(key.Link);
            row.Label((LinkSide)key.Side);
            row.Node(idLengths.NodeOf(entry.Value.Sender));
            row.Label(key.Kind);
            row.Code(key.Message < 0 ? null : key.Message);
            row.Optional(key.IeId);
            row.Code(key.Criticality < 0 ? null : key.Criticality);
            row.Cause(key.Cause);
            row.Code(key.Detail < 0 ? null : key.Detail);
            row.Int32(entry.Value.Count);
            row.Time(entry.Value.FirstTime);
            row.Boolean(window.Partial);
            row.End();
        }

        _errors.Clear();
        _admission.NextWindow();
    }

    public void Transfer(StateTransfer state)
    {
        _errors.Transfer(state);
        _admission.Transfer(state);
    }

    private readonly record struct Key(
        long Link, int Message, int IeId, short Detail, Cause Cause, sbyte Criticality, ProtocolErrorKind Kind,
            short Side);

    private readonly record struct Occurrences(Peer Sender, long FirstTime, int Count);
}
