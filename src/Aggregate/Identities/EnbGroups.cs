namespace X2Stream.Aggregate.Identities;

/// <summary>The <see cref="EnbGroup"/> of a node or cell. That of none is the default.</summary>
internal static class EnbGroups
{
    extension(NodeId node)
    {
        public EnbGroup Group
        {
            get
            {
                int bits = node.IsGnb ? NodeId.ShortestGnbBits : NodeId.ShortMacroBits;
                return node.IsNone
                    ? default
                    : new EnbGroup(NodeId.Of(node.Plmn, node.Id >> (node.Bits - bits), bits, node.IsGnb).Code);
            }
        }
    }

    extension(CellId cell)
    {
        public EnbGroup Group => new(cell.Node(cell.IsNr ? NodeId.ShortestGnbBits : NodeId.ShortMacroBits).Code);
    }
}
