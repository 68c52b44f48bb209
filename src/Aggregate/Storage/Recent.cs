namespace X2Stream.Aggregate.Storage;

/// <summary>What a <see cref="Recent{TKey}"/> keeps.</summary>
internal sealed class RecentState<TKey>
    where TKey : unmanaged
{
    public FlatMap<TKey, long> Current = new(), Previous = new();
    public long CurrentEnd = long.MinValue;
}

/// <summary>
/// When each key was last seen. It keeps two generations of a span, so that forgetting is one sweep and a key is known
/// for at least that long.
/// </summary>
internal sealed class Recent<TKey>
    where TKey : unmanaged
{
    private readonly long _span;
    private readonly MemoryGuard _memory;
    private readonly Counter _refusals;
    private readonly RecentState<TKey> _state;

    public Recent(long span, MemoryGuard memory, Counter refusals, RecentState<TKey> state)
    {
        (_span, _memory, _refusals, _state) = (span, memory, refusals, state);
        memory.Account.Track(state.Current, state.Previous);
    }

    /// <summary>Asks for the memory that adding a new key needs.</summary>
    public void Expect(in TKey key) => _state.Current.Expect(key, Lookahead.Slot);

    public void Add(in TKey key, long now, Origin origin)
    {
        Age(now);
        if (_memory.TryEnter(_state.Current, key, origin, _refusals, out int entry))
        {
            _state.Current[entry].Value = now;
        }
    }

    /// <summary>Whether the key was seen at or after a time, which is at most a span ago.</summary>
    public bool HasSince(in TKey key, long since, long now)
    {
        Age(now);
        return Has(_state.Current, key, since) || Has(_state.Previous, key, since);
    }

    private static bool Has(FlatMap<TKey, long> times, in TKey key, long since) =>
        times.Find(key) is >= 0 and var found && times[found].Value >= since;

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
