using X2Stream.Aggregate.Mobility;

namespace X2Stream.Aggregate.Findings;

/// <summary>What the two codes of a <see cref="Subject"/> are. The numbers are stored: add only at the end.</summary>
internal enum Scope : long
{
    None, Cell, Relation,

    /// <summary>Two cells in no order.</summary>
    Pair,
    Enb,

    /// <summary>Two nodes.</summary>
    Link,

    /// <summary>A link of which at most one node is known: that node, and the link's route.</summary>
    Route,

    /// <summary>An anchor cell and its en-gNB.</summary>
    Anchoring,

    /// <summary>A cell, and an EARFCN above the 32 bits of a PCI that it hears.</summary>
    HeardPci,
}

/// <summary>What an observation or a finding is about.</summary>
internal readonly record struct Subject(Scope Scope, long First, long Second = 0) : IComparable<Subject>
{
    public bool IsNone => Scope == Scope.None;

    public CellId Cell =>
        Scope is Scope.Cell or Scope.Relation or Scope.Pair or Scope.Anchoring or Scope.HeardPci ? new(First) : default;

    public CellId OtherCell => Scope is Scope.Relation or Scope.Pair ? new(Second) : default;

    public NodeId Enb => Scope is Scope.Enb or Scope.Link or Scope.Route ? new(First) : default;

    public NodeId OtherEnb => Scope is Scope.Link or Scope.Anchoring ? new(Second) : default;

    /// <summary>A relation is judged with its target, which may be the root of its fault.</summary>
    public EnbGroup Group => Scope == Scope.Relation ? OtherCell.Group : Cell.IsNone ? Enb.Group : Cell.Group;

    /// <summary>The same in every run.</summary>
    public long Hash => Hashing.Mix(Hashing.Mix((long)Scope, First), Second) >>> 1;

    public static Subject Of(CellId cell) => new(Scope.Cell, cell.Code);

    public static Subject Of(Relation relation) => new(Scope.Relation, relation.Source.Code, relation.Target.Code);

    public static Subject Of(NodeId enb) => new(Scope.Enb, enb.Code);

    public static Subject Pair(CellId one, CellId other) =>
        new(Scope.Pair, Math.Min(one.Code, other.Code), Math.Max(one.Code, other.Code));

    public static Subject Link(NodeId one, NodeId other, long route) => one.IsNone || other.IsNone
        ? new(Scope.Route, one.Code | other.Code, route)
        : new(Scope.Link, Math.Min(one.Code, other.Code), Math.Max(one.Code, other.Code));

    public int CompareTo(Subject other) => (Scope, First, Second).CompareTo((other.Scope, other.First, other.Second));

    public override int GetHashCode() => (int)Hashing.Mix(Hashing.Mix(Hashing.Seed, First), Second);
}
