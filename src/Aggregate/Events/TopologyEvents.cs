using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Events;

/// <summary>Goes to every shard, since any may have to name the eNB of a cell.</summary>
internal record struct NodeDeclaredEvent(NodeId Node) : IEvent
{
    public static EventKind Kind => EventKind.NodeDeclared;
}

internal enum NodeChange : byte
{
    /// <summary>An X2 Setup, which lists all the node's cells and GU groups (8.3.3.2). It follows its cells.</summary>
    CompleteSetup,

    /// <summary>An EN-DC X2 Setup, which may list only the cells that matter to the peer.</summary>
    EndcSetup,
    GroupsAdded,
    GroupsDeleted,
}

/// <summary>The tail has <see cref="GuGroup"/>s.</summary>
internal record struct NodeChangedEvent(Peer Node, NodeChange Change) : IEvent
{
    public static EventKind Kind => EventKind.NodeChanged;
}

/// <summary>Goes to each end of a link that has been ended or removed.</summary>
internal record struct LinkDownEvent(Peer Node, long Route) : IEvent
{
    public static EventKind Kind => EventKind.LinkDown;
}

/// <summary>The tail has the <see cref="Neighbour"/>s of the radios that the message lists.</summary>
internal struct CellChangedEvent : IEvent
{
    public CellEntry Entry;
    public NodeId Node;

    /// <summary>The <see cref="Links.Link.Route"/> that the message took.</summary>
    public long Route;

    public static EventKind Kind => EventKind.CellChanged;
}
