using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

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

internal readonly record struct GuGroup(Plmn Plmn, int MmeGroup);

/// <summary>The tail has <see cref="GuGroup"/>s.</summary>
internal record struct NodeChangedEvent(Peer Node, NodeChange Change) : IEvent
{
    public static EventKind Kind => EventKind.NodeChanged;
}

[InlineArray(6)]
internal struct BroadcastPlmns
{
    private Plmn _first;
}

/// <summary>
/// A served cell's radio. A number that was not sent is negative. It has no padding, so bytes compare.
/// </summary>
internal struct CellConfiguration
{
    public BroadcastPlmns Plmns;
    public int Pci, DownlinkArfcn, UplinkArfcn, Tac;
    public short DownlinkPrbs, UplinkPrbs, SubcarrierKhz;
    public Duplex Duplex;
    public byte PlmnCount;

    public static CellConfiguration Unknown => new()
    {
        Pci = -1,
        DownlinkArfcn = -1,
        UplinkArfcn = -1,
        Tac = -1,
        DownlinkPrbs = -1,
        UplinkPrbs = -1,
        SubcarrierKhz = -1,
    };
}

internal readonly record struct Neighbour(CellId Cell, int Pci, int Arfcn) : IOrdered<Neighbour>
{
    public bool IsBefore(in Neighbour other) =>
        Cell != other.Cell ? Cell.Code < other.Cell.Code : Pci != other.Pci ? Pci < other.Pci : Arfcn < other.Arfcn;
}

internal enum CellChange : byte
{
    Active, Deactivated,

    /// <summary>New values from a message that cannot tell whether the cell is switched off.</summary>
    Reconfigured,

    // These two bring no values.
    Activated, Deleted,
}

/// <summary>The tail has the <see cref="Neighbour"/>s of the radios that the message lists.</summary>
internal struct CellChangedEvent : IEvent
{
    public CellId Cell;
    public NodeId Node;

    /// <summary>The <see cref="Links.Link.Route"/> that the message took.</summary>
    public long Route;
    public CellConfiguration Configuration;
    public CellChange Change;
    public bool ListsEutra, ListsNr;

    public static EventKind Kind => EventKind.CellChanged;
}
