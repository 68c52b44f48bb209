namespace X2Stream.Aggregate.Storage;

/// <summary>The link that would add to a table, and whether its other side has yet to say anything.</summary>
internal readonly record struct Origin(long Link, bool IsUnanswered)
{
    /// <summary>For what follows from entries that were admitted, and so is no link's. It has no quota.</summary>
    public static Origin Derived => new(long.MinValue, IsUnanswered: false);
}

/// <summary>
/// Keeps one shard's tables within the <see cref="MemoryBudget"/>, and counts what it refuses. Until memory runs short
/// it refuses nothing. Then links that nobody has answered give way, as does a link that adds without end.
/// </summary>
internal sealed class MemoryGuard : IDisposable
{
    /// <summary>The entries that one link may add in a window while memory is short.</summary>
    public const int LinkQuota = 4096;

    private const int EntriesBetweenMeasures = 1024;

    private readonly FlatMap<long, int> _addedByLink = new();
    private uint _entries;

    public MemoryGuard(MemoryBudget budget, Counters counters)
    {
        (Account, Counters) = (budget.OpenAccount(), counters);
        Account.Track(_addedByLink);
    }

    public MemoryAccount Account { get; }

    public Counters Counters { get; }

    /// <summary>Counts a table's memory, and gives the table back.</summary>
    public T Track<T>(T table)
        where T : IMeasured
    {
        Account.Track(table);
        return table;
    }

    /// <summary>Whether the table may have one more entry, which the caller then adds.</summary>
    public bool Admits(ITable table, Origin origin, Counter refusals) =>
        Count(Account.HasRoom(table, GivesWay(origin)), refusals);

    /// <summary>The same for state that is allocated entry by entry.</summary>
    public bool Admits(Origin origin, Counter refusals)
    {
        // One batch of set-ups can name a million cells, so its start is too seldom to measure.
        MemoryPressure pressure = ++_entries % EntriesBetweenMeasures == 0 ? Account.Measure() : Account.Pressure;
        return Count(pressure < (GivesWay(origin) ? MemoryPressure.High : MemoryPressure.Full), refusals);
    }

    /// <summary>Finds the key's entry, or adds one if there is room.</summary>
    public bool TryEnter<TKey, TValue>(
        FlatMap<TKey, TValue> table, in TKey key, Origin origin, Counter refusals, out int entry)
        where TKey : unmanaged
        where TValue : unmanaged
    {
        entry = table.Find(key);
        if (entry < 0 && Admits(table, origin, refusals))
        {
            entry = table.Add(key);
        }

        return entry >= 0;
    }

    /// <summary>Counts an entry towards a link's quota, where memory is about to be short.</summary>
    public void Charge(long link) => _addedByLink.GetOrAdd(link)++;

    /// <summary>Whether the link has added more than its quota while memory was short in this window.</summary>
    public bool IsOverQuota(long link) => _addedByLink.Count > 0
        && _addedByLink.Find(link) is >= 0 and var entry && _addedByLink[entry].Value > LinkQuota;

    /// <summary>Renews the links' quotas.</summary>
    public void NextWindow() => _addedByLink.Clear();

    public void Dispose() => Account.Dispose();

    private bool GivesWay(Origin origin) => origin.IsUnanswered
        || (Account.Pressure != MemoryPressure.None && origin != Origin.Derived
            && _addedByLink.GetOrAdd(origin.Link)++ >= LinkQuota);

    private bool Count(bool isAdmitted, Counter refusals)
    {
        Counters[refusals] += isAdmitted ? 0 : 1;
        return isAdmitted;
    }
}
