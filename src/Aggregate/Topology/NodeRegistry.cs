using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>The nodes that have set up a link, and their GU groups.</summary>
internal sealed class NodeRegistry(
    StageOutput output, Admissions admissions, IdLengths idLengths, CellRegistry cells)
{
    /// <summary>Four times what one message can list.</summary>
    private const int MostGroups = 64;

    private readonly Dictionary<NodeId, Node> _nodes = [];
    private readonly Admission _admission = admissions.ForTable(
        Counter.CellLimit, freeSize: 20_000, quota: 16, limit: 2_000_000, entryBytes: 80);

    public void Handle(in Event changed)
    {
        ref readonly NodeChangedEvent change = ref changed.Body<NodeChangedEvent>();
        NodeId id = idLengths.NodeOf(change.Node);
        if (change.Change == NodeChange.CompleteSetup)
        {
            cells.DeleteUnlisted(id, changed.Header);
        }

        if (id.IsNone || (!_nodes.TryGetValue(id, out Node? node) && !_admission.Admits(changed.Origin, _nodes.Count)))
        {
            return;
        }

        node ??= _nodes[id] = new Node();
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
            RowWriter row = output.Rows.Add(TopologyTables.Nodes);
            row.Time(changed.Time);
            row.Node(id);
            row.Label(id.IsGnb ? NodeKind.EnGnb : NodeKind.Enb);
            row.Int32(id.Bits);
            row.Text(
                groups.Length == 0 ? null : string.Join(' ', groups.Select(group => $"{group.Plmn}-{group.MmeGroup}")));
            row.Int32(++node.Revision);
            row.End();
        }
    }

    public void NextWindow() => _admission.NextWindow(_nodes.Count);

    public void Transfer(StateTransfer state)
    {
        _admission.Transfer(state);
        state.Objects(_nodes, node =>
        {
            state.Array(ref node.Groups);
            state.Value(ref node.Revision);
        });
    }

    private sealed class Node
    {
        public GuGroup[] Groups = [];
        public int Revision;
    }
}
