namespace X2Stream.Aggregate.Identities;

/// <summary>
/// One end of a link: the node that a set-up or an RNL Header declared, or else a cell that it serves.
/// </summary>
internal readonly record struct Peer(NodeId Declared, CellId Cell)
{
    public bool IsInferred => Declared.IsNone && !Cell.IsNone;

    public EnbGroup Group => Declared.IsNone ? Cell.Group : Declared.Group;

    public Plmn? Plmn => !Declared.IsNone ? Declared.Plmn : Cell.IsNone ? null : Cell.Plmn;

    /// <summary>The en-gNB, if that is what was declared.</summary>
    public NodeId Gnb => Declared.IsGnb ? Declared : default;
}
