using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Links;

internal sealed class LinkTableState
{
    /// <summary>The number of each association's link, where that is of this shard.</summary>
    public int[] ByAssociation = [];

    public FlatMap<long, Link> ById { get; init; } = new();

    public Pool<PeerCell> Cells { get; init; } = new();

    /// <summary>By the link's number.</summary>
    public Dictionary<int, LinkDetails> Details { get; init; } = [];
}

/// <summary>A shard's links. The feed's bound on associations is that of the direct ones.</summary>
internal sealed class LinkTable
{
    public const int MostPaths = 8;

    /// <summary>A link behind a gateway has no association of its own to end with.</summary>
    public const long GatewayIdleLimit = 60 * AnalysisSettings.Minute;

    private readonly MemoryGuard _memory;
    private readonly LinkTableState _state;
    private readonly FlatMap<long, Link> _links;
    private readonly Dictionary<int, LinkDetails> _details;
    private long _detailBytes;

    public LinkTable(MemoryGuard memory, LinkTableState state)
    {
        (_memory, _state, _links, _details) = (memory, state, memory.Track(state.ById), state.Details);
        Cells = new PeerCells(memory, state.Cells);
        _detailBytes = _details.Values.Sum(details => (long)details.Bytes);
        memory.Account.Track(() => _detailBytes + ((long)state.ByAssociation.Length * sizeof(int)));
    }

    public PeerCells Cells { get; }

    public bool HasRoomForUnanswered => _memory.Account.HasRoom(_links, givesWay: true);

    public ref Link this[int number] => ref _links[number].Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Link Of(int association) => ref this[_state.ByAssociation[association]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int association)
    {
        // The association may not have been seen yet, and its place may hold anything.
        int[] numbers = _state.ByAssociation;
        if (association < numbers.Length && (uint)numbers[association] < (uint)_links.Capacity)
        {
            // Every message touches the fields up to the link's flags.
            ref readonly var entry = ref _links[numbers[association]];
            Prefetch.Line(in entry);
            Prefetch.Line(in entry, Prefetch.LineBytes);
        }
    }

    /// <summary>The number of the link, or -1.</summary>
    public int Find(long id) => _links.Find(id);

    public LinkDetails? FindDetails(in Link link) =>
        _details.Count == 0 ? null : _details.GetValueOrDefault(link.Number);

    public LinkDetails DetailsOf(in Link link) => FindDetails(link) ?? AddDetails(link.Number, new LinkDetails());

    /// <summary>Keeps a side's configuration update, or none, and gives the one that waited before.</summary>
    public ConfigurationChange? SwapUpdate(in Link link, int side, ConfigurationChange? update)
    {
        if ((update is null ? FindDetails(link) : DetailsOf(link)) is not { } details)
        {
            return null;
        }

        _detailBytes -= details.Bytes;
        (details.Updates[side], update) = (update, details.Updates[side]);
        _detailBytes += details.Bytes;
        return update;
    }

    /// <summary>
    /// Gives a link that knows nothing of its peers. One of that ID may not have been swept away yet; it keeps only its
    /// counts, attempts and waits, so that the time of sweeping changes no row.
    /// </summary>
    public ref Link Renew(long id)
    {
        int number = _links.Find(id);
        bool isNew = number < 0;
        ref Link link = ref this[number = isNew ? _links.Add(id) : number];
        link.Number = number;
        if (ClearDetails(ref link) is { } earlier && earlier.ForbidsSetupAfter(long.MinValue))
        {
            // A Time To Wait outlasts the association that it was sent on (8.3.3.3).
            AddDetails(number, new LinkDetails { NoSetupBefore = earlier.NoSetupBefore });
        }

        link = new Link
        {
            Id = id,
            Route = id,
            Number = number,
            NewestAttempt = isNew ? OpenAttempts.None : link.NewestAttempt,
            OpenAttempts = link.OpenAttempts,
            Traffic = link.Traffic,
            IsActive = link.IsActive,
        };
        link.LastLoss[0] = link.LastLoss[1] = long.MinValue;
        return ref link;
    }

    public void Attach(int association, ReadOnlySpan<byte> path)
    {
        ref Link link = ref Renew(Link.IdOf(path));
        path.CopyTo(link.FirstPath);
        link.Route = Hashing.Mix(Hashing.Of(path[..LinkPath.AddressLength]), 0)
            + Hashing.Mix(Hashing.Of(path.Slice(LinkPath.SideLength, LinkPath.AddressLength)), 0);
        Growth.Ensure(ref _state.ByAssociation, association + 1);
        _state.ByAssociation[association] = link.Number;
    }

    public void AddPath(in Link link, ReadOnlySpan<byte> path)
    {
        LinkDetails details = DetailsOf(link);
        if (details.FurtherPaths.Length < MostPaths - 1)
        {
            details.FurtherPaths = [.. details.FurtherPaths, MemoryMarshal.Read<LinkPath>(path)];
        }
    }

    /// <summary>
    /// Sends the counts of the window that holds that time, and frees the links that nothing can reach any more.
    /// </summary>
    public void CloseWindow(EventWriter events, long time, long windowStart, Action<int> freeing)
    {
        bool isShort = _memory.Account.Measure() != MemoryPressure.None;
        foreach (ref var entry in _links)
        {
            ref Link link = ref entry.Value;
            if (link.IsActive && (link.IsAnswered || !isShort))
            {
                Report(ref link, events, time, windowStart);
            }

            Discard(ref link);
            if (link.OpenAttempts == 0
                && (link.IsDetached || (link.IsBehindGateway && time - link.LastSeen >= GatewayIdleLimit))
                && FindDetails(link)?.ForbidsSetupAfter(time + 1) != true)
            {
                freeing(link.Number);
                Remove(ref link);
            }
        }
    }

    /// <summary>
    /// The feed has forgotten the link's association. False where there is no room to keep the link for its last rows.
    /// </summary>
    public bool TryDetach(ref Link link) =>
        link.IsDetached = _memory.Account.Measure() < (link.IsAnswered ? MemoryPressure.Full : MemoryPressure.High);

    /// <summary>It must have no open attempt.</summary>
    public void Remove(ref Link link)
    {
        Discard(ref link);
        ClearDetails(ref link);
        _links.Remove(link.Id);
    }

    private void Report(ref Link link, EventWriter events, long time, long windowStart)
    {
        ReadOnlySpan<LinkPath> further = FindDetails(link)?.FurtherPaths;
        Span<LinkPath> paths = stackalloc LinkPath[1 + further.Length];
        paths[0] = link.FirstPath;
        further.CopyTo(paths[1..]);
        var window = new LinkWindowEvent
        {
            WindowStart = windowStart,
            Peers = link.Peers,
            Route = link.Route,
            Traffic = link.Traffic,
            State = link.State,
            IsOneSided = !link.IsTwoWay,
        };
        events.Send<LinkWindowEvent, LinkPath>(link.Group, time, link.Id, window, link.IsBehindGateway ? [] : paths);
        link.IsActive = false;
    }

    /// <summary>Begins the link's counts anew. Those that were not reported are a row lost.</summary>
    private void Discard(ref Link link)
    {
        _memory.Counters[Counter.LinkLimit] += link.IsActive ? 1 : 0;
        (link.Traffic, link.IsActive) = (default, false);
    }

    private LinkDetails AddDetails(int number, LinkDetails details)
    {
        _detailBytes += details.Bytes;
        return _details[number] = details;
    }

    private LinkDetails? ClearDetails(ref Link link)
    {
        Cells.Clear(ref link, 0);
        Cells.Clear(ref link, 1);
        _detailBytes -= _details.Remove(link.Number, out LinkDetails? details) ? details.Bytes : 0;
        return details;
    }
}
