namespace X2Stream.Ingest.Buffers;

/// <summary>An object that can stand in an <see cref="AgeList{T}"/>.</summary>
internal abstract class Aged<T>
    where T : Aged<T>
{
    public T? Older { get; set; }

    public T? Newer { get; set; }
}

/// <summary>Objects in the order of their coming, with a pool of those that left, for reassembly tables.</summary>
internal sealed class AgeList<T>
    where T : Aged<T>, new()
{
    private const int MostSpare = 16 << 10;

    private readonly Stack<T> _spare = new();
    private T? _newest;

    public T? Oldest { get; private set; }

    /// <summary>From the oldest on.</summary>
    public IEnumerable<T> All
    {
        get
        {
            for (T? each = Oldest; each is not null; each = each.Newer)
            {
                yield return each;
            }
        }
    }

    /// <summary>A new or used object, as the newest.</summary>
    public T Add()
    {
        T added = _spare.TryPop(out T? spare) ? spare : new T();
        added.Older = _newest;
        if (_newest is null)
        {
            Oldest = added;
        }
        else
        {
            _newest.Newer = added;
        }

        return _newest = added;
    }

    public void Remove(T gone)
    {
        gone.Older?.Newer = gone.Newer;
        gone.Newer?.Older = gone.Older;
        Oldest = Oldest == gone ? gone.Newer : Oldest;
        _newest = _newest == gone ? gone.Older : _newest;
        gone.Older = gone.Newer = null;
        if (_spare.Count < MostSpare)
        {
            _spare.Push(gone);
        }
    }
}
