namespace X2Stream.Ingest.Associations;

/// <summary>
/// All that is stored of the associations. Entry 0 of each pool is not used, so that 0 can mean none.
/// </summary>
internal sealed class AssociationState
{
    public Pool<Association> Associations { get; set; } = NewPool<Association>();

    public Pool<Direction> FormerLives { get; set; } = NewPool<Direction>();

    public Pool<PathEntry> Paths { get; set; } = NewPool<PathEntry>();

    public Pool<AddressEntry> Addresses { get; set; } = NewPool<AddressEntry>();

    public Pool<TsnGap> Gaps { get; set; } = NewPool<TsnGap>();

    /// <summary>The slots of <see cref="Sctp.RecentChunks"/>.</summary>
    public ulong[] RecentChunks { get; set; } = new ulong[1 << 14];

    /// <summary>The numbers of X2 associations that were forgotten. The last is given out next.</summary>
    public List<int> FreeNumbers { get; set; } = [];

    /// <summary>How many numbers and how many lives have been given out.</summary>
    public int Numbers { get; set; }

    /// <inheritdoc cref="Numbers"/>
    public uint Lives { get; set; }

    public ushort Sweeps { get; set; }

    /// <summary>The times of the newest packet (-1 before the first), of the first, and of the next sweep.</summary>
    public long Now { get; set; } = -1;

    /// <inheritdoc cref="Now"/>
    public long FirstTime { get; set; }

    /// <inheritdoc cref="Now"/>
    public long NextSweep { get; set; }

    /// <summary>It wraps, so only differences have a meaning.</summary>
    public uint NowMs => (uint)((ulong)Now / 1000);

    private static Pool<T> NewPool<T>()
        where T : unmanaged
    {
        var pool = new Pool<T>();
        pool.Add();
        return pool;
    }
}

/// <summary>A path as the packets of side 0 have it, in its association's list.</summary>
internal struct PathEntry
{
    public Endpoints Ends;
    public int Next;
}

/// <summary>An address that an INIT or INIT ACK named, and the length of the list from here on.</summary>
internal record struct AddressEntry(UInt128 Address, int Next, int Count);

/// <summary>TSNs that were not seen, in their direction's list from the highest down.</summary>
internal struct TsnGap
{
    public uint From, To;
    public int Lower;

    /// <summary>The serial number of the item that told of it as missed.</summary>
    public uint Item;

    public TsnGapState State;

    /// <summary>The sweeps since it was last touched.</summary>
    public byte Sweeps;
}

internal enum TsnGapState : byte
{
    /// <summary>The network may have lost it, and then it will come again.</summary>
    Open,

    /// <summary>The peer has it, so the probe missed it.</summary>
    Missed,

    /// <summary>It may have passed before the capture began, or nobody was told of it.</summary>
    Unreported,
}
