using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Topology;

/// <summary>Gives a cell its eNB and its name. It keeps only the eNBs whose ID is not of the usual 20 bits.</summary>
internal sealed class Names(Inventory inventory, MemoryGuard memory, FlatMap<NodeId, bool> declared)
{
    private readonly FlatMap<NodeId, bool> _declared = memory.Track(declared);
    private readonly HashSet<NodeId> _listed = inventory.UnusualEnbs;

    // A home eNB's ID may begin with a macro eNB's, so the longest one that fits is taken.
    private static ReadOnlySpan<byte> Lengths =>
        [NodeId.HomeBits, NodeId.LongMacroBits, NodeId.MacroBits, NodeId.ShortMacroBits];

    public string? NameOf(CellId cell) => inventory.NameOf(cell);

    public NodeId NodeOf(CellId cell) =>
        _declared.Count == 0 && _listed.Count == 0 ? cell.Node(NodeId.MacroBits) : Search(cell);

    public NodeId NodeOf(in Peer peer) => peer.Declared.IsNone ? NodeOf(peer.Cell) : peer.Declared;

    /// <summary>False where there is no room for it.</summary>
    public bool Declare(NodeId node, Origin origin)
    {
        if (node.IsGnb)
        {
            return true;
        }

        // A macro eNB is kept only where it overrules another length.
        CellId firstCell = CellId.Eutran(node.Plmn, node.Id << (CellId.EciBits - node.Bits));
        if (node.Bits == NodeId.MacroBits)
        {
            _declared.Remove(NodeId.Of(node.Plmn, 2 * node.Id, NodeId.LongMacroBits));
            _declared.Remove(NodeId.Of(node.Plmn, (2 * node.Id) + 1, NodeId.LongMacroBits));
            _declared.Remove(firstCell.Node(NodeId.ShortMacroBits));
            if (!inventory.In(node.Group).Any(cell => cell.EnbIdBits is not (null or NodeId.MacroBits)))
            {
                return true;
            }
        }

        return memory.TryEnter(_declared, node, origin, Counter.CellLimit, out _);
    }

    /// <summary>What the network itself declared goes before the inventory.</summary>
    private NodeId Search(CellId cell)
    {
        foreach (int bits in Lengths)
        {
            if (_declared.Find(cell.Node(bits)) >= 0)
            {
                return cell.Node(bits);
            }
        }

        if (inventory.Find(cell)?.EnbIdBits is { } stated)
        {
            return cell.Node(stated);
        }

        foreach (int bits in Lengths)
        {
            if (_listed.Contains(cell.Node(bits)))
            {
                return cell.Node(bits);
            }
        }

        return cell.Node(NodeId.MacroBits);
    }
}
