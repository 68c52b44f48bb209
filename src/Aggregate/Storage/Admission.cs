namespace X2Stream.Aggregate.Storage;

/// <summary>
/// Bounds a table that links fill. A large network has many links that each add little, and a broken or hostile peer
/// is one link that adds without end. So any link may add up to a free size, and beyond it only a quota in each window.
/// </summary>
internal sealed class Admission(Counters counters, Counter refusals, int freeSize, int quota, int limit)
{
    private readonly FlatMap<long, int> _addedByLink = new();

    public bool Admits(long link, int size) => size < freeSize || AdmitsWithinQuota(link, size);

    /// <summary>Finds the key's entry, or adds one if the link may.</summary>
    public bool TryEnter<TKey, TValue>(FlatMap<TKey, TValue> table, in TKey key, long link, out int entry)
        where TKey : unmanaged
        where TValue : unmanaged
    {
        entry = table.Find(key);
        if (entry < 0 && Admits(link, table.Count))
        {
            entry = table.Add(key);
        }

        return entry >= 0;
    }

    public void NextWindow() => _addedByLink.Clear();

    public void Transfer(StateTransfer state) => _addedByLink.Transfer(state);

    private bool AdmitsWithinQuota(long link, int size)
    {
        if (size < limit && _addedByLink.GetOrAdd(link)++ < quota)
        {
            return true;
        }

        counters[refusals]++;
        return false;
    }
}
