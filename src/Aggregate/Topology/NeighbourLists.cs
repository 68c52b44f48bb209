using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>
/// Keeps each cell's neighbours. The standard has an eNB send the whole list to every peer (8.3.5.2), but an eNB may
/// send a peer only the part that concerns it. So a neighbour stays while the cell's last list on any link has it.
/// </summary>
internal sealed class NeighbourLists
{
    private readonly StageContext _stage;
    private readonly List<Neighbour> _stated = [], _merged = [];
    private readonly List<CellId> _onLink = [];
    private long _bytes;

    public NeighbourLists(StageContext stage, IEnumerable<ServedCell> cells)
    {
        (_stage, _bytes) = (stage, cells.Sum(BytesOf));
        stage.Memory.Account.Track(() => _bytes);
    }

    /// <summary>Whether the neighbours changed.</summary>
    public bool Update(
        ServedCell cell, in CellChangedEvent change, ReadOnlySpan<Neighbour> stated, in EventHeader header)
    {
        if (change.Entry is { ListsEutra: false, ListsNr: false, Change: not CellChange.Deleted })
        {
            return false;
        }

        (int revision, bool hadList) = (cell.Revision, cell.HasEutraNeighbours);
        _bytes -= BytesOf(cell);
        Admit(cell, stated, header);
        Restate(cell, change, header.Link);
        Merge(cell, change, header);
        _bytes += BytesOf(cell);
        if (cell.HasEutraNeighbours != hadList && !cell.Id.IsNr)
        {
            _stage.Output.Events.Send(
                cell.Id.Group, header.Time, header.Link, new ListingEvent(cell.Id, default, Listing.HasList, !hadList));
        }

        return cell.Revision != revision;
    }

    /// <summary>What was stated only on a link that is down leaves with the cell's next list.</summary>
    public void Forget(ServedCell cell, StatingLink link)
    {
        _bytes -= BytesOf(cell);
        cell.Stated?.Remove(link.Route, link.Id);
        _bytes += BytesOf(cell);
    }

    private static long BytesOf(ServedCell cell) =>
        ((long)cell.Neighbours.Length * Unsafe.SizeOf<Neighbour>()) + (cell.Stated?.Bytes ?? 0);

    private static bool SpeaksOf(in CellEntry change, CellId neighbour) =>
        change.Change == CellChange.Deleted || (neighbour.IsNr ? change.ListsNr : change.ListsEutra);

    /// <summary>
    /// Puts the stated neighbours in order, each once, without the new ones that there is no room for.
    /// </summary>
    private void Admit(ServedCell cell, ReadOnlySpan<Neighbour> stated, in EventHeader header)
    {
        _merged.Clear();
        _merged.AddRange(stated);
        _merged.Sort();
        _stated.Clear();
        ReadOnlySpan<Neighbour> known = cell.Neighbours;
        var origin = new Origin(header.Link, header.IsUnanswered);
        foreach (Neighbour neighbour in _merged)
        {
            while (!known.IsEmpty && known[0].Cell.Code < neighbour.Cell.Code)
            {
                known = known[1..];
            }

            bool isKnown = !known.IsEmpty && known[0].Cell == neighbour.Cell;
            if (!(_stated.Count > 0 && _stated[^1].Cell == neighbour.Cell)
                && (isKnown || _stage.Memory.Admits(origin, Counter.NeighbourLimit)))
            {
                _stated.Add(neighbour);
            }
        }
    }

    private void Restate(ServedCell cell, in CellChangedEvent change, long link)
    {
        _onLink.Clear();
        foreach (CellId earlier in cell.Stated?.Remove(change.Route) ?? [])
        {
            if (!SpeaksOf(change.Entry, earlier))
            {
                _onLink.Add(earlier);
            }
        }

        foreach (Neighbour neighbour in _stated)
        {
            _onLink.Add(neighbour.Cell);
        }

        MemoryMarshal.Cast<CellId, long>(CollectionsMarshal.AsSpan(_onLink)).Sort();
        if (change.Entry.Change == CellChange.Deleted)
        {
            cell.Stated = null;
        }
        else if (_onLink.Count > 0)
        {
            (cell.Stated ??= new()).Add(new StatingLink(change.Route, link), CollectionsMarshal.AsSpan(_onLink));
        }
    }

    private void Merge(ServedCell cell, in CellChangedEvent change, in EventHeader header)
    {
        int next = 0;
        ReadOnlySpan<Neighbour> known = cell.Neighbours;
        _merged.Clear();
        foreach (Neighbour neighbour in _stated)
        {
            for (; next < known.Length && known[next].Cell.Code < neighbour.Cell.Code; next++)
            {
                KeepOrRemove(cell, known[next], change, header);
            }

            bool isKnown = next < known.Length && known[next].Cell == neighbour.Cell;
            _merged.Add(neighbour);
            if (!isKnown || known[next++] != neighbour)
            {
                Write(cell, neighbour, NeighbourState.Listed, header, tell: !isKnown);
            }
        }

        foreach (Neighbour rest in known[next..])
        {
            KeepOrRemove(cell, rest, change, header);
        }

        cell.Neighbours = _merged.Count == known.Length ? cell.Neighbours : new Neighbour[_merged.Count];
        _merged.CopyTo(cell.Neighbours);
    }

    private void KeepOrRemove(ServedCell cell, in Neighbour known, in CellChangedEvent change, in EventHeader header)
    {
        if (SpeaksOf(change.Entry, known.Cell) && cell.Stated?.Has(known.Cell) != true)
        {
            Write(cell, known, NeighbourState.Removed, header, tell: true);
        }
        else
        {
            _merged.Add(known);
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
