using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Protocol;

/// <summary>What like errors share, without padding. A number that is absent is negative.</summary>
internal readonly record struct ErrorKey(
    long Link, int Message, int IeId, short Detail, Cause Cause, sbyte Criticality, ProtocolErrorKind Kind, short Side);

internal readonly record struct ErrorCount(Peer Sender, long FirstTime, int Count);

/// <summary>Counts like errors by window, since a peer can repeat one at line rate.</summary>
internal sealed class ProtocolErrors(StageContext stage, FlatMap<ErrorKey, ErrorCount> state)
{
    private readonly FlatMap<ErrorKey, ErrorCount> _errors = stage.Memory.Track(state);

    public void Handle(in Event reported)
    {
        ref readonly ProtocolErrorEvent error = ref reported.Body<ProtocolErrorEvent>();
        (ProtocolErrorKind kind, int message, int ieId, sbyte criticality, Cause cause, int detail) = error.Error;
        var key = new ErrorKey(reported.Link, message, ieId, (short)detail, cause, criticality, kind, error.Side);
        if (stage.Memory.TryEnter(_errors, key, reported.Origin, Counter.ProtocolErrorLimit, out int entry))
        {
            ref ErrorCount seen = ref _errors[entry].Value;
            seen = new ErrorCount(error.Sender, seen.Count == 0 ? reported.Time : seen.FirstTime, seen.Count + 1);
        }
    }

    public void Close(in Window window) => stage.Flush(HealthTables.ProtocolErrors, window, _errors);
}
