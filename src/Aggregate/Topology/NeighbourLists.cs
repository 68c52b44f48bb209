using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>
/// Keeps each cell's neighbour list. The standard has an eNB send the whole list to every peer, but an eNB may send a
/// peer only the part that concerns it. So an entry goes only when the link that stated it last leaves it out.
/// </summary>
internal sealed class NeighbourLists
{
    private readonly StageContext _stage;
    private readonly List<ListedNeighbour> _merged = [];
    private Neighbour[] _sorted = [];
    private long _total;

    public NeighbourLists(StageContext stage, IEnumerable<ServedCell> cells)
    {
        (_stage, _total) = (stage, cells.Sum(cell => (long)cell.Neighbours.Length));
        stage.Memory.Account.Track(() => _total * Unsafe.SizeOf<ListedNeighbour>());
    }

    /// <summary>Whether the list changed.</summary>
    public bool Update(
        ServedCell cell, in CellChangedEvent change, ReadOnlySpan<Neighbour> stated, in EventHeader header)
    {
        int revision = cell.Revision, next = 0;
        bool hadList = cell.HasEutraNeighbours;
        ReadOnlySpan<ListedNeighbour> known = cell.Neighbours;
        _merged.Clear();
        foreach (Neighbour neighbour in Sorted(stated))
        {
            for (; next < known.Length && known[next].Cell.Code < neighbour.Cell.Code; next++)
            {
                KeepOrRemove(cell, known[next], change, header);
            }

            bool isKnown = next < known.Length && known[next].Cell == neighbour.Cell;
            if (isKnown || (!(_merged.Count > 0 && _merged[^1].Cell == neighbour.Cell) && Admits(header)))
            {
                _merged.Add(new ListedNeighbour(neighbour, change.Route));
                if (!isKnown || known[next++].Neighbour != neighbour)
                {
                    Write(cell, neighbour, NeighbourState.Listed, header, tell: !isKnown);
                }
            }
        }

        foreach (ListedNeighbour rest in known[next..])
        {
            KeepOrRemove(cell, rest, change, header);
        }

        cell.Neighbours = _merged.Count == known.Length ? cell.Neighbours : new ListedNeighbour[_merged.Count];
        _merged.CopyTo(cell.Neighbours);
        if (cell.HasEutraNeighbours != hadList && !cell.Id.IsNr)
        {
            _stage.Output.Events.Send(
                cell.Id.Group, header.Time, header.Link, new ListingEvent(cell.Id, default, Listing.HasList, !hadList));
        }

        return cell.Revision != revision;
    }

    private Span<Neighbour> Sorted(ReadOnlySpan<Neighbour> stated)
    {
        Growth.Ensure(ref _sorted, stated.Length);
        Span<Neighbour> sorted = _sorted.AsSpan(0, stated.Length);
        stated.CopyTo(sorted);
        sorted.Sort();
        return sorted;
    }

    private bool Admits(in EventHeader header)
    {
        bool admitted = _stage.Memory.Admits(new Origin(header.Link, header.IsUnanswered), Counter.NeighbourLimit);
        _total += admitted ? 1 : 0;
        return admitted;
    }

    private void KeepOrRemove(
        ServedCell cell, in ListedNeighbour entry, in CellChangedEvent change, in EventHeader header)
    {
        if (change.Entry.Change == CellChange.Deleted
            || (entry.Route == change.Route && (entry.Cell.IsNr ? change.Entry.ListsNr : change.Entry.ListsEutra)))
        {
            _total--;
            Write(cell, entry.Neighbour, NeighbourState.Removed, header, tell: true);
        }
        else
        {
            _merged.Add(entry);
        }
    }

    /// <summary>Writes a change and, where the entry comes or goes, tells the neighbourhood of both cells.</summary>
    private void Write(ServedCell cell, in Neighbour neighbour, NeighbourState state, in EventHeader header, bool tell)
    {
        cell.Revision++;
        _stage.Write(TopologyTables.Neighbours, new(header.Time, cell, neighbour, state));
        if (tell && !cell.Id.IsNr && !neighbour.Cell.IsNr)
        {
            bool holds = state == NeighbourState.Listed;
            _stage.Output.Events.Send(cell.Id.Group, header.Time, header.Link,
                new ListingEvent(cell.Id, neighbour.Cell, Listing.Lists, holds));
            _stage.Output.Events.Send(
                neighbour.Cell.Group, header.Time, header.Link,
                    new ListingEvent(neighbour.Cell, cell.Id, Listing.IsListedBy, holds));
        }
    }
}
