using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Finds cells that another lists as a neighbour, and whose own list is known and leaves that one out.
/// </summary>
internal sealed class OneWayNeighbours(IdLengths idLengths, FindingBook book)
{
    // It mirrors the neighbour lists, whose limits bound it. A cell's own entry has no other cell.
    private readonly FlatMap<Pair, Facts> _pairs = new();

    [Flags]
    private enum Facts : byte
    {
        HasList = 1 << Listing.HasList, Lists = 1 << Listing.Lists, IsListedBy = 1 << Listing.IsListedBy, IsOpen = 8,
    }

    public bool HasChanged { get; private set; }

    public void Handle(in ListingEvent listing)
    {
        ref Facts facts = ref _pairs.GetOrAdd(new Pair(listing.Cell, listing.Other));
        var fact = (Facts)(1 << (int)listing.Fact);
        facts = listing.Holds ? facts | fact : facts & ~fact;
        HasChanged = true;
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
            bool oneWay = (entry.Value & (Facts.Lists | Facts.IsListedBy)) == Facts.IsListedBy
                && _pairs.Find(new Pair(cell, default)) is >= 0 and var own && _pairs[own].Value == Facts.HasList;
            if (oneWay != entry.Value.HasFlag(Facts.IsOpen))
            {
                entry.Value ^= Facts.IsOpen;
                book.Add(new VerdictEvent
                {
                    Begins = oneWay,
                    Finding = FindingKind.OneWayNeighbour,
                    Cell = other,
                    Other = cell,
                    Enb = idLengths.NodeOf(other),
                    OtherEnb = idLengths.NodeOf(cell),
                });
            }

            if (entry.Value == 0)
            {
                _pairs.Remove(entry.Key);
            }
        }
    }

    public void Transfer(StateTransfer state)
    {
        _pairs.Transfer(state);
        HasChanged = state.Pass(HasChanged);
    }

    private readonly record struct Pair(CellId Cell, CellId Other);
}
