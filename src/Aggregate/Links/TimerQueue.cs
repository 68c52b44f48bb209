using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Links;

internal readonly record struct Due<TKey>(long Time, TKey Key);

/// <summary>
/// Deadlines of one fixed wait, which therefore pass in the order of their adding. None is ever taken back: the owner
/// looks whether its entry still waits.
/// </summary>
internal sealed class TimerQueue<TKey>(Queue<Due<TKey>> stored) : IMeasured
{
    /// <summary>The earliest deadline, or the end of time.</summary>
    public long Next { get; private set; } = stored.TryPeek(out Due<TKey> first) ? first.Time : long.MaxValue;

    public long Bytes => (long)stored.Capacity * Unsafe.SizeOf<Due<TKey>>();

    public void Add(long deadline, TKey key)
    {
        stored.Enqueue(new(deadline, key));
        Next = Math.Min(Next, deadline);
    }

    /// <summary>Takes the first deadline, unless it is after the time.</summary>
    public bool TryTake(long time, out Due<TKey> due)
    {
        due = default;
        bool isDue = Next <= time && stored.TryDequeue(out due);
        Next = stored.TryPeek(out Due<TKey> first) ? first.Time : long.MaxValue;
        return isDue;
    }
}
