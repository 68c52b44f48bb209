using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// A change to a cell, with how many of the <see cref="ConfigurationChange.Neighbours"/> are its own.
/// </summary>
internal record struct CellEntry(CellChangedEvent Change, int NeighbourCount);

/// <summary>What a set-up, a configuration update or a cell activation says of its sender.</summary>
internal sealed class ConfigurationChange
{
    public NodeId Node;

    public List<CellEntry> Cells { get; private init; } = [];

    public List<Neighbour> Neighbours { get; private init; } = [];

    public List<GuGroup> GroupsAdded { get; private init; } = [];

    public List<GuGroup> GroupsDeleted { get; private init; } = [];

    /// <summary>About the bytes that a copy takes.</summary>
    public int Size => 256 + (96 * Cells.Count) + (16 * (Neighbours.Count + GroupsAdded.Count + GroupsDeleted.Count));

    public ConfigurationChange Copy() => new()
    {
        Node = Node,
        Cells = [.. Cells],
        Neighbours = [.. Neighbours],
        GroupsAdded = [.. GroupsAdded],
        GroupsDeleted = [.. GroupsDeleted],
    };

    public void Clear()
    {
        Node = default;
        Cells.Clear();
        Neighbours.Clear();
        GroupsAdded.Clear();
        GroupsDeleted.Clear();
    }

    public void Transfer(StateTransfer state)
    {
        state.Value(ref Node);
        state.List(Cells);
        state.List(Neighbours);
        state.List(GroupsAdded);
        state.List(GroupsDeleted);
    }
}
