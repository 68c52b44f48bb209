using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Links;

/// <summary>A shard's links. The feed's limit on associations bounds the direct ones.</summary>
internal sealed class LinkTable(Counters counters)
{
    public const int MostPaths = 8;

    /// <summary>A link behind a gateway has no association of its own to end with.</summary>
    public const long GatewayIdleLimit = 60 * AnalysisSettings.Minute;

    /// <summary>
    /// Bounds a flood of associations: the rows of links on which only one side speaks or nothing decodes, and the
    /// links that are kept after the feed has forgotten them.
    /// </summary>
    private const int FreeSize = 50_000;

    /// <summary>The served cells that unanswered links may keep, as in an <see cref="Admission"/>.</summary>
    private const int UnansweredCells = 1_000_000;

    private readonly FlatMap<long, Link> _links = new();
    private readonly Dictionary<int, LinkDetails> _details = [];
    private readonly List<int> _active = [];
    private int[] _byAssociation = [];
    private int _activitySinceSweep, _detached;
    private long _cellsCharged;

    public int Count => _links.Count;

    public ref Link this[int number] => ref _links[number].Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Link Of(int association) => ref this[_byAssociation[association]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int association)
    {
        // The association may not have been seen yet, and its place may hold anything.
        if (association < _byAssociation.Length && (uint)_byAssociation[association] < (uint)_links.Count)
        {
            // Every message touches the fields up to the link's flags.
            ref readonly var entry = ref _links[_byAssociation[association]];
            Prefetch.Line(in entry);
            Prefetch.Line(in entry, Prefetch.LineBytes);
        }
    }

    /// <summary>The number of the link, or -1.</summary>
    public int Find(long id) => _links.Find(id);

    public LinkDetails? FindDetails(in Link link) =>
        _details.Count == 0 ? null : _details.GetValueOrDefault(link.Number);

    public LinkDetails DetailsOf(in Link link) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_details, link.Number, out _) ??= new();

    /// <summary>Keeps the cells that a side serves, or none where a flood leaves no room.</summary>
    public void SetServedCells(in Link link, int side, ReadOnlySpan<CellId> cells)
    {
        LinkDetails details = DetailsOf(link);
        _cellsCharged -= details.CellsCharged[side];
        int charge = cells.Length * (link.HasHeard(side ^ 1) ? -Admission.UnansweredForEachAnswered : 1);
        bool isRefused = charge > 0 && _cellsCharged + charge > UnansweredCells;
        counters[Counter.CellLimit] += isRefused ? 1 : 0;
        details.ServedCells[side] = isRefused ? [] : cells.ToArray();
        _cellsCharged += details.CellsCharged[side] = isRefused ? 0 : charge;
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
        if (RemoveDetails(number) is { } earlier && earlier.ForbidsSetupAfter(long.MinValue))
        {
            // A Time To Wait outlasts the association that it was sent on (8.3.3.3).
            _details[number] = new LinkDetails { NoSetupBefore = earlier.NoSetupBefore };
        }

        _detached -= link.IsDetached ? 1 : 0;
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
        Growth.Ensure(ref _byAssociation, association + 1);
        _byAssociation[association] = link.Number;
    }

    public void AddPath(in Link link, ReadOnlySpan<byte> path)
    {
        LinkDetails details = DetailsOf(link);
        if (details.FurtherPaths.Length < MostPaths - 1)
        {
            details.FurtherPaths = [.. details.FurtherPaths, MemoryMarshal.Read<LinkPath>(path)];
        }
    }

    /// <summary>The link's counts, to add to.</summary>
    public ref LinkTraffic TrafficOf(ref Link link)
    {
        if (!link.IsActive)
        {
            if (_active.Count > FreeSize + (2 * _links.Count))
            {
                ForgetInactive();
            }

            link.IsActive = true;
            _active.Add(link.Number);
        }

        return ref link.Traffic;
    }

    /// <summary>Sends the counts of the window that holds that time.</summary>
    public void Report(EventOutbox outbox, long time, long windowStart)
    {
        Span<LinkPath> paths = stackalloc LinkPath[MostPaths];
        int doubtful = 0;
        foreach (int number in _active)
        {
            ref Link link = ref this[number];
            link.HasSpoken[0] |= link.Traffic.Messages[0] > 0;
            link.HasSpoken[1] |= link.Traffic.Messages[1] > 0;
            bool isJunk = link.Traffic.Undecodable > 0
                && link.Traffic.Undecodable == link.Traffic.Messages[0] + link.Traffic.Messages[1];
            if (!link.IsActive || ((isJunk || link.HasSpoken[0] != link.HasSpoken[1]) && ++doubtful > FreeSize))
            {
                Discard(ref link);
                continue;
            }

            ReadOnlySpan<LinkPath> further = FindDetails(link)?.FurtherPaths;
            paths[0] = link.FirstPath;
            further.CopyTo(paths[1..]);
            var window = new LinkWindowEvent
            {
                WindowStart = windowStart,
                Peers = link.Peers,
                Route = link.Route,
                Traffic = link.Traffic,
                State = link.State,
            };
            outbox.Send<LinkWindowEvent, LinkPath>(
                link.Group, time, link.Id, window, paths[..(link.IsBehindGateway ? 0 : 1 + further.Length)]);
            (link.Traffic, link.IsActive) = (default, false);
        }

        _activitySinceSweep += _active.Count + 1;
        _active.Clear();
    }

    /// <summary>Frees the links that nothing can reach any more.</summary>
    public void Sweep(long time, Action<int> freed)
    {
        // A sweep visits every link, so it waits until as much other work was done.
        if (_activitySinceSweep < _links.Count / 4)
        {
            return;
        }

        _activitySinceSweep = 0;
        foreach (ref var entry in _links)
        {
            ref Link link = ref entry.Value;
            if (link.OpenAttempts == 0
                && (link.IsDetached || (link.IsBehindGateway && time - link.LastSeen > GatewayIdleLimit))
                && FindDetails(link)?.ForbidsSetupAfter(time) != true)
            {
                freed(link.Number);
                Remove(ref link);
            }
        }
    }

    /// <summary>
    /// The feed has forgotten the link's association. False where a flood leaves no room to keep the link.
    /// </summary>
    public bool TryDetach(ref Link link)
    {
        link.IsDetached = _detached < (link.HasHeard(0) && link.HasHeard(1) ? FreeSize : FreeSize / 10);
        _detached += link.IsDetached ? 1 : 0;
        return link.IsDetached;
    }

    /// <summary>It must have no open attempt.</summary>
    public void Remove(ref Link link)
    {
        Discard(ref link);
        _detached -= link.IsDetached ? 1 : 0;
        RemoveDetails(link.Number);
        _links.Remove(link.Id);
    }

    public void Transfer(StateTransfer state)
    {
        _links.Transfer(state);
        state.Objects(_details, details => details.Transfer(state));
        state.List(_active);
        state.Array(ref _byAssociation);
        state.Value(ref _detached);
    }

    private LinkDetails? RemoveDetails(int number)
    {
        if (_details.Remove(number, out LinkDetails? details))
        {
            _cellsCharged -= details.CellsCharged[0] + details.CellsCharged[1];
        }

        return details;
    }

    /// <summary>The links of a flood leave their numbers in the list, and their successors add them again.</summary>
    private void ForgetInactive()
    {
        _active.RemoveAll(number => !Interlocked.Exchange(ref this[number].IsActive, false));
        _active.ForEach(number => this[number].IsActive = true);
    }

    private void Discard(ref Link link)
    {
        counters[Counter.LinkLimit] += link.IsActive ? 1 : 0;
        (link.Traffic, link.IsActive) = (default, false);
    }
}
