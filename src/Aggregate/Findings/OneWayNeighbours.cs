using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Finds cells that another lists as a neighbour, and whose own list is known and leaves that one out.
/// </summary>
internal sealed class OneWayNeighbours(Counters counters, Names names, FindingBook book)
{
    private const int MostOpen = 50_000;

    // The limits of the neighbour lists bound it. A cell's own entry has no other cell. Mutual pairs, which are nearly
    // all, are left out: facts come only as they change, so one that ceases without an entry was mutual.
    private readonly FlatMap<Pair, Facts> _pairs = new();
    private int _openCount;

    [Flags]
    private enum Facts : byte
    {
        HasList = 1 << Listing.HasList, Lists = 1 << Listing.Lists, IsListedBy = 1 << Listing.IsListedBy, IsOpen = 8,
        Mutual = Lists | IsListedBy,
    }

    public bool HasChanged { get; private set; }

    public void Expect(in ListingEvent listing, Lookahead step) =>
        _pairs.Expect(new Pair(listing.Cell, listing.Other), step);

    public void Handle(in ListingEvent listing)
    {
        var pair = new Pair(listing.Cell, listing.Other);
        var fact = (Facts)(1 << (int)listing.Fact);
        bool wasMutual = !listing.Holds && fact != Facts.HasList && _pairs.Find(pair) < 0;
        ref Facts facts = ref _pairs.GetOrAdd(pair);
        facts = listing.Holds ? facts | fact : (wasMutual ? Facts.Mutual : facts) & ~fact;
        HasChanged = true;
        if (facts == Facts.Mutual)
        {
            _pairs.Remove(pair);
        }
    }

    public void Review()
    {
        if (!HasChanged)
        {
            return;
        }

        HasChanged = false;
        foreach (ref var entry in _pairs)
        {
            (CellId cell, CellId other) = entry.Key;
            bool oneWay = (entry.Value & Facts.Mutual) == Facts.IsListedBy
                && _pairs.Find(new Pair(cell, default)) is >= 0 and var own && _pairs[own].Value == Facts.HasList;
            if (oneWay && !entry.Value.HasFlag(Facts.IsOpen) && _openCount >= MostOpen)
            {
                counters[Counter.TrendLimit]++;
            }
            else if (oneWay != entry.Value.HasFlag(Facts.IsOpen))
            {
                entry.Value ^= Facts.IsOpen;
                _openCount += oneWay ? 1 : -1;
                book.Add(new VerdictEvent
                {
                    Begins = oneWay,
                    Finding = FindingKind.OneWayNeighbour,
                    Cell = other,
                    Other = cell,
                    Enb = names.NodeOf(other),
                    OtherEnb = names.NodeOf(cell),
                });
            }

            if (entry.Value is 0 or Facts.Mutual)
            {
                _pairs.Remove(entry.Key);
            }
        }
    }

    public void Transfer(StateTransfer state)
    {
        _pairs.Transfer(state);
        HasChanged = state.Pass(HasChanged);
        if (state.Loading)
        {
            foreach (ref var entry in _pairs)
            {
                _openCount += entry.Value.HasFlag(Facts.IsOpen) ? 1 : 0;
            }
        }
    }

    private readonly record struct Pair(CellId Cell, CellId Other);
}
