using System.Runtime.InteropServices;
using X2Stream.Aggregate;

namespace X2Stream.Pipeline.Version1;

/// <summary>
/// Reads the analysis' state as version 1 stored it: structs as they lay in memory, one after another. The structs of
/// this folder keep that layout, so they never change.
/// </summary>
internal sealed class Reader(Stream stream)
{
    private static readonly Counter[] CounterOrder =
    [
        Counter.Analysed, Counter.NotNeeded, Counter.Unmatched, Counter.Undecodable, Counter.UnknownProcedure,
        Counter.SecondGatewayLeg, Counter.TooManyGatewayLinks, Counter.UnknownIes, Counter.StrictErrors,
        Counter.AttemptsLostInCrash, Counter.OpenAttemptLimit, Counter.LinkLimit, Counter.PendingUpdateLimit,
        Counter.GatewayMemoryLimit, Counter.CompletionLimit, Counter.KpiLimit, Counter.HeldReportLimit,
        Counter.CellLoadLimit, Counter.CellLimit, Counter.NeighbourLimit, Counter.ProtocolErrorLimit,
        Counter.TrendLimit,
    ];

    public T Value<T>()
        where T : unmanaged
    {
        T value = default;
        stream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    /// <summary>A count and so many items: an array, a list, the start of an array, or pages.</summary>
    public T[] Array<T>()
        where T : unmanaged
    {
        var items = new T[Value<int>()];
        stream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }

    /// <summary>A pool whose items keep their numbers. Free ones are left zero.</summary>
    public Pool<TNew> Pool<TOld, TNew>(Func<TOld, TNew> convert)
        where TOld : unmanaged
        where TNew : unmanaged
    {
        int[] free = Array<int>();
        HashSet<int> isFree = [.. free];
        var pool = new Pool<TNew>();
        foreach ((int number, TOld item) in Array<TOld>().Index())
        {
            pool[pool.Add()] = isFree.Contains(number) ? default : convert(item);
        }

        System.Array.ForEach(free, pool.Free);
        return pool;
    }

    /// <summary>A hash table whose entries keep their numbers.</summary>
    public FlatMap<TKey, TValue> Map<TOldKey, TOldValue, TKey, TValue>(
        Func<TOldKey, TKey> key, Func<TOldValue, TValue> value)
        where TOldKey : unmanaged
        where TOldValue : unmanaged
        where TKey : unmanaged
        where TValue : unmanaged => new(Pool((Entry<TOldKey, TOldValue> old) =>
            new FlatMap<TKey, TValue>.Entry { Key = key(old.Key), Value = value(old.Value) }));

    /// <summary>The entries of a hash table, in their order.</summary>
    public List<(TKey Key, TValue Value)> Entries<TKey, TValue>()
        where TKey : unmanaged
        where TValue : unmanaged
    {
        Array<int>();
        return [.. Array<Entry<TKey, TValue>>().Where(entry => entry.Live).Select(entry => (entry.Key, entry.Value))];
    }

    /// <summary>What links had added to a table in the window. Quotas begin anew.</summary>
    public void SkipQuotas() => Entries<long, int>();

    public Counters Counters()
    {
        var counters = new Counters();
        foreach ((Counter counter, long count) in CounterOrder.Zip(Array<long>()))
        {
            counters[counter] = count;
        }

        return counters;
    }

    public void Expect(int marker)
    {
        if (Value<int>() != marker)
        {
            throw new InvalidDataException("it is corrupt, or from a build that was never released");
        }
    }

    private readonly record struct Entry<TKey, TValue>(TKey Key, TValue Value, bool Live);
}
