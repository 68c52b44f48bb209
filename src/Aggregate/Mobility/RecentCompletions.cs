using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// When each UE last completed a handover. It keeps two generations of <paramref name="span"/>, so that forgetting is
/// one sweep and a completion is known for at least that long.
/// </summary>
internal sealed class RecentCompletions(long span, Counters counters)
{
    private const int Limit = 1_000_000;

    private FlatMap<Ue, long> _current = new(), _previous = new();
    private long _currentEnd = long.MinValue;

    // It enters the table one call later, when its slot has been fetched.
    private (Ue Ue, long Time)? _newest;

    public void Add(in HandoverEvent handover, long time)
    {
        Age(time);
        Settle();
        _newest = (UeOf(handover), time);
        _current.Expect(UeOf(handover), Lookahead.Slot);
    }

    /// <summary>Whether the UE of an attempt that ends at that time completed another one since it began.</summary>
    public bool CompletedDuring(in HandoverEvent handover, long time)
    {
        Age(time);
        Settle();
        return Has(_current, handover) || Has(_previous, handover);
    }

    public void Transfer(StateTransfer state)
    {
        Settle();
        _current.Transfer(state);
        _previous.Transfer(state);
        state.Value(ref _currentEnd);
    }

    private static Ue UeOf(in HandoverEvent handover) =>
        new(handover.Attempt.Source.IsNone ? ~handover.Attempt.Sender.Code : handover.Attempt.Source.Code,
            handover.S1apId);

    private static bool Has(FlatMap<Ue, long> completions, in HandoverEvent handover) =>
        completions.Find(UeOf(handover)) is >= 0 and var found && completions[found].Value > handover.Attempt.Start;

    /// <summary>Enters the newest completion.</summary>
    public void Settle()
    {
        if (_newest is var (ue, time))
        {
            _newest = null;
            if (_current.Count < Limit)
            {
                _current.GetOrAdd(ue) = time;
            }
            else
            {
                counters[Counter.CompletionLimit]++;
            }
        }
    }

    private void Age(long time)
    {
        if (time >= _currentEnd)
        {
            Settle();
            (_previous, _current) = (_current, _previous);
            _current.Clear();
            if (time >= _currentEnd + span)
            {
                _previous.Clear();
            }

            _currentEnd = AnalysisSettings.Floor(time, span) + span;
        }
    }

    private readonly record struct Ue(long Source, long S1apId);
}
