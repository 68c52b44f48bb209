using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

internal sealed class KnownNode
{
    public GuGroup[] Groups = [];
    public int Revision;
}

/// <summary>The nodes that have set up a link, and their GU groups.</summary>
internal sealed class NodeRegistry
{
    /// <summary>Four times what one message can list.</summary>
    private const int MostGroups = 64;

    /// <summary>A node's object, a few groups and its entry in the dictionary.</summary>
    private const int NodeBytes = 128;

    private readonly StageContext _stage;
    private readonly Dictionary<NodeId, KnownNode> _nodes;
    private readonly CellRegistry _cells;

    public NodeRegistry(StageContext stage, Dictionary<NodeId, KnownNode> nodes, CellRegistry cells)
    {
        (_stage, _nodes, _cells) = (stage, nodes, cells);
        stage.Memory.Account.Track(() => (long)nodes.Count * NodeBytes);
    }

    public void Handle(in Event changed)
    {
        ref readonly NodeChangedEvent change = ref changed.Body<NodeChangedEvent>();
        NodeId id = _stage.Names.NodeOf(change.Node);
        if (change.Change == NodeChange.CompleteSetup)
        {
            _cells.DeleteUnlisted(id, changed.Header);
        }

        if (id.IsNone
            || (!_nodes.TryGetValue(id, out KnownNode? node)
                && !_stage.Memory.Admits(changed.Origin, Counter.CellLimit)))
        {
            return;
        }

        node ??= _nodes[id] = new KnownNode();
        ReadOnlySpan<GuGroup> tail = changed.Tail<NodeChangedEvent, GuGroup>();
        if (node.Revision > 0 && change.Change != NodeChange.GroupsDeleted && tail.SequenceEqual(node.Groups))
        {
            return;
        }

        GuGroup[] stated = tail.ToArray();
        GuGroup[] groups =
        [
            .. (change.Change switch
            {
                NodeChange.CompleteSetup => stated.Distinct(),
                NodeChange.GroupsDeleted => node.Groups.Except(stated),
                _ => node.Groups.Union(stated),
            }).OrderBy(group => ((long)group.Plmn.Octets << 16) + group.MmeGroup).Take(MostGroups),
        ];
        if (node.Revision == 0 || !groups.AsSpan().SequenceEqual(node.Groups))
        {
            node.Groups = groups;
            node.Revision++;
            _stage.Write(TopologyTables.Nodes, new(changed.Time, id, node));
        }
    }
}
