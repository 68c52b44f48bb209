namespace X2Stream.Decode.Values;

internal readonly record struct GuGroup(Plmn Plmn, int MmeGroup);

internal enum CellChange : byte
{
    Active, Deactivated,

    /// <summary>New values from a message that cannot tell whether the cell is switched off.</summary>
    Reconfigured,

    // These two bring no values.
    Activated, Deleted,
}

/// <summary>A change to a served cell.</summary>
internal struct CellEntry
{
    public CellId Cell;
    public CellConfiguration Configuration;
    public CellChange Change;

    /// <summary>Whether the message lists the cell's neighbours of that radio.</summary>
    public bool ListsEutra, ListsNr;

    /// <summary>How many of the <see cref="ConfigurationChange.Neighbours"/> are its own.</summary>
    public int NeighbourCount;
}

/// <summary>What a set-up, a configuration update or a cell activation says of its sender.</summary>
internal sealed class ConfigurationChange
{
    public NodeId Node;

    public List<CellEntry> Cells { get; init; } = [];

    public List<Neighbour> Neighbours { get; init; } = [];

    public List<GuGroup> GroupsAdded { get; init; } = [];

    public List<GuGroup> GroupsDeleted { get; init; } = [];

    /// <summary>About the bytes that a copy takes.</summary>
    public int Size =>
        256 + (96 * Cells.Count) + (24 * (Neighbours.Count + GroupsAdded.Count + GroupsDeleted.Count));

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
}
