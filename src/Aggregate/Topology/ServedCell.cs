using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Topology;

/// <summary>What set-ups and updates have told of one cell.</summary>
internal sealed class ServedCell
{
    public CellId Id;
    public NodeId Node;
    public CellConfiguration Configuration;
    public CellState State;
    public bool IsConfigured;

    /// <summary>Findings were last told that it is switched off or deleted.</summary>
    public bool WasOff;
    public int Revision;

    /// <summary>When a message last gave its values.</summary>
    public long ListedTime;

    /// <summary>In the order of their codes, which puts NR cells last.</summary>
    public Neighbour[] Neighbours = [];
    public StatedLists? Stated;

    public bool HasEutraNeighbours => Neighbours is [{ Cell.IsNr: false }, ..];

    public bool Lists(CellId other) => FindNeighbour(other) is not null;

    public Neighbour? FindNeighbour(CellId other)
    {
        int low = 0;
        for (int high = Neighbours.Length; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = Neighbours[middle].Cell.Code < other.Code ? (middle + 1, high) : (low, middle);
        }

        return low < Neighbours.Length && Neighbours[low].Cell == other ? Neighbours[low] : null;
    }
}
