namespace X2Stream.Aggregate.Topology;

/// <summary>A link by its route, which outlasts a change of ports, and by its identifier, or 0 if unknown.</summary>
internal readonly record struct StatingLink(long Route, long Id);

/// <summary>
/// A cell's neighbours in the order of their codes, and the links on which it last stated just these.
/// </summary>
internal sealed record StatedList(CellId[] Cells, List<StatingLink> Links);

/// <summary>What one cell last stated of its neighbours on each link that is not known to be down.</summary>
internal sealed class StatedLists
{
    /// <summary>More X2 peers than an eNB has. Beyond it a link is forgotten, so that no list takes long.</summary>
    private const int MostLinks = 512;

    private static readonly Comparer<CellId> ByCode = Comparer<CellId>.Create((a, b) => a.Code.CompareTo(b.Code));

    public List<StatedList> Lists { get; init; } = [];

    public long Bytes
    {
        get
        {
            long bytes = 0;
            foreach (StatedList list in Lists)
            {
                bytes += 128L + (8 * list.Cells.Length) + (16 * list.Links.Count);
            }

            return bytes;
        }
    }

    public bool Has(CellId neighbour)
    {
        foreach (StatedList list in Lists)
        {
            if (Array.BinarySearch(list.Cells, neighbour, ByCode) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Forgets what was stated on a route, and gives it.</summary>
    /// <param name="route">The route.</param>
    /// <param name="onlyLink">A newer link on the same route keeps its list.</param>
    public CellId[] Remove(long route, long? onlyLink = null)
    {
        for (int i = 0; i < Lists.Count; i++)
        {
            (CellId[] cells, List<StatingLink> links) = Lists[i];
            for (int k = 0; k < links.Count; k++)
            {
                if (links[k].Route == route && (links[k].Id == 0 || links[k].Id == (onlyLink ?? links[k].Id)))
                {
                    links.RemoveAt(k);
                    Lists.RemoveAll(list => list.Links.Count == 0);
                    return cells;
                }
            }
        }

        return [];
    }

    public void Add(StatingLink link, ReadOnlySpan<CellId> cells)
    {
        if (cells.IsEmpty)
        {
            return;
        }

        int links = 0;
        foreach (StatedList list in Lists)
        {
            links += list.Links.Count;
        }

        if (links == MostLinks)
        {
            Remove(Lists[0].Links[0].Route);
        }

        foreach (StatedList list in Lists)
        {
            if (cells.SequenceEqual(list.Cells))
            {
                list.Links.Add(link);
                return;
            }
        }

        Lists.Add(new StatedList([.. cells], [link]));
    }
}
