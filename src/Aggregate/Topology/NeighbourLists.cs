using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>
/// Keeps each cell's neighbour list. The standard has an eNB send the whole list to every peer, but an eNB may send a
/// peer only the part that concerns it. So an entry goes only when the link that stated it last leaves it out.
/// </summary>
internal sealed class NeighbourLists(StageOutput output, Admissions admissions)
{
    /// <summary>
    /// The 512 E-UTRA and 1024 NR neighbours that one message can list, and room for those of other links.
    /// </summary>
    private const int MostPerCell = 2048;

    private readonly List<ListedNeighbour> _merged = [];
    private readonly Admission _admission = admissions.ForTable(
        Counter.NeighbourLimit, freeSize: 130_000, quota: 8192, limit: 32_000_000, entryBytes: 100);
    private Neighbour[] _sorted = [];
    private int _total;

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
            if (isKnown || (!(_merged.Count > 0 && _merged[^1].Cell == neighbour.Cell)
                && Admits(known.Length - next, header)))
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
            output.Events.Send(
                cell.Id.Group, header.Time, header.Link, new ListingEvent(cell.Id, default, Listing.HasList, !hadList));
        }

        return cell.Revision != revision;
    }

    public void NextWindow() => _admission.NextWindow(_total);

    public void Transfer(StateTransfer state)
    {
        _admission.Transfer(state);
        state.Value(ref _total);
    }

    private Span<Neighbour> Sorted(ReadOnlySpan<Neighbour> stated)
    {
        Growth.Ensure(ref _sorted, stated.Length);
        Span<Neighbour> sorted = _sorted.AsSpan(0, stated.Length);
        stated.CopyTo(sorted);
        sorted.Sort();
        return sorted;
    }

    private bool Admits(int stillToMerge, in EventHeader header)
    {
        if (_merged.Count + stillToMerge >= MostPerCell)
        {
            admissions.Counters[Counter.NeighbourLimit]++;
            return false;
        }

        bool admitted = _admission.Admits(new Origin(header.Link, header.IsUnanswered), _total);
        _total += admitted ? 1 : 0;
        return admitted;
    }

    private void KeepOrRemove(
        ServedCell cell, in ListedNeighbour entry, in CellChangedEvent change, in EventHeader header)
    {
        if (change.Change == CellChange.Deleted
            || (entry.Route == change.Route && (entry.Cell.IsNr ? change.ListsNr : change.ListsEutra)))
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
        RowWriter row = output.Rows.Add(TopologyTables.Neighbours);
        row.Time(header.Time);
        row.Cell(cell.Id);
        row.Cell(neighbour.Cell);
        row.Label(neighbour.Cell.IsNr ? Tables.Radio.Nr : Tables.Radio.Eutra);
        row.Optional(neighbour.Pci);
        row.Optional(neighbour.Arfcn);
        row.Label(state);
        row.Int32(++cell.Revision);
        row.End();

        if (tell && !cell.Id.IsNr && !neighbour.Cell.IsNr)
        {
            bool holds = state == NeighbourState.Listed;
            output.Events.Send(cell.Id.Group, header.Time, header.Link,
                new ListingEvent(cell.Id, neighbour.Cell, Listing.Lists, holds));
            output.Events.Send(
                neighbour.Cell.Group, header.Time, header.Link,
                    new ListingEvent(neighbour.Cell, cell.Id, Listing.IsListedBy, holds));
        }
    }
}
