using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A UE by its source cell, or else the complement of its eNB's code, and its MME UE S1AP ID.</summary>
internal readonly record struct UeKey(long Source, long S1apId);

internal sealed class CompletionState
{
    public FlatMap<UeKey, long> Current = new(), Previous = new();
    public long CurrentEnd = long.MinValue;
}

/// <summary>
/// When each UE last completed a handover. It keeps two generations of a span, so that forgetting is one sweep and a
/// completion is known for at least that long.
/// </summary>
internal sealed class RecentCompletions
{
    private readonly long _span;
    private readonly MemoryGuard _memory;
    private readonly CompletionState _state;

    public RecentCompletions(long span, MemoryGuard memory, CompletionState state)
    {
        (_span, _memory, _state) = (span, memory, state);
        memory.Account.Track(state.Current, state.Previous);
    }

    public void Add(in HandoverEvent handover, long time, Origin origin)
    {
        Age(time);
        if (_memory.TryEnter(_state.Current, UeOf(handover), origin, Counter.CompletionLimit, out int entry))
        {
            _state.Current[entry].Value = time;
        }
    }

    /// <summary>Whether the UE of an attempt that ends at that time completed another one since it began.</summary>
    public bool CompletedDuring(in HandoverEvent handover, long time)
    {
        Age(time);
        return Has(_state.Current, handover) || Has(_state.Previous, handover);
    }

    private static UeKey UeOf(in HandoverEvent handover) =>
        new(handover.Attempt.Source.IsNone ? ~handover.Attempt.Sender.Code : handover.Attempt.Source.Code,
            handover.Request.S1apId);

    private static bool Has(FlatMap<UeKey, long> completions, in HandoverEvent handover) =>
        completions.Find(UeOf(handover)) is >= 0 and var found && completions[found].Value > handover.Attempt.Start;

    private void Age(long time)
    {
        if (time >= _state.CurrentEnd)
        {
            (_state.Previous, _state.Current) = (_state.Current, _state.Previous);
            _state.Current.Clear();
            if (time >= _state.CurrentEnd + _span)
            {
                _state.Previous.Clear();
            }

            _state.CurrentEnd = AnalysisSettings.Floor(time, _span) + _span;
        }
    }
}
