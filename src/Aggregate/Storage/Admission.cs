namespace X2Stream.Aggregate.Storage;

/// <summary>The link that would add to a table, and whether its other side has yet to say anything.</summary>
internal readonly record struct Origin(long Link, bool IsUnanswered);

/// <summary>
/// Bounds a table that links fill. A large network has many links that each add little, and a broken or hostile peer
/// is one link that adds without end. So any link may add up to a free size, and beyond it only a quota in each window.
/// A flood from many addresses looks like a large network, except that nobody answers it. So unanswered links share one
/// allowance, which grows with what answered links add.
/// </summary>
internal sealed class Admission(Admissions shard, Counter refusals, int freeSize, int quota, int limit)
{
    /// <summary>A real link begins unanswered too, and may bring its entries with its first message.</summary>
    public const int UnansweredForEachAnswered = 3;

    private readonly FlatMap<long, int> _addedByLink = new();

    /// <summary>What unanswered links have added, less what answered ones have earned them.</summary>
    public int Unanswered;

    private int Allowance => freeSize + (freeSize / 5);

    // An eighth is the table's own, so that a flood of one kind never shuts the other tables.
    private bool IsAllowanceSpent => Unanswered >= Allowance || (Unanswered >= Allowance / 8 && shard.AreSpent);

    /// <summary>Whether a table of that size may have one more entry, which the caller then adds.</summary>
    public bool Admits(Origin origin, int size)
    {
        if ((origin.IsUnanswered && IsAllowanceSpent)
            || (size >= freeSize && (size >= limit || _addedByLink.GetOrAdd(origin.Link)++ >= quota)))
        {
            shard.Counters[refusals]++;
            return false;
        }

        Unanswered = Math.Max(-limit, Unanswered + (origin.IsUnanswered ? 1 : -UnansweredForEachAnswered));
        return true;
    }

    /// <summary>Finds the key's entry, or adds one if the link may.</summary>
    public bool TryEnter<TKey, TValue>(FlatMap<TKey, TValue> table, in TKey key, Origin origin, out int entry)
        where TKey : unmanaged
        where TValue : unmanaged
    {
        entry = table.Find(key);
        if (entry < 0 && Admits(origin, table.Count))
        {
            entry = table.Add(key);
        }

        return entry >= 0;
    }

    /// <param name="size">The entries that the table keeps. Those that are gone count neither way.</param>
    public void NextWindow(int size = 0)
    {
        _addedByLink.Clear();
        Unanswered = Math.Clamp(Unanswered, -UnansweredForEachAnswered * size, size);
    }

    /// <summary>A restart renews the allowance, unless the table's owner saves <see cref="Unanswered"/>.</summary>
    public void Transfer(StateTransfer state) => _addedByLink.Transfer(state);
}
