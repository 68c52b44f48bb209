using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Mobility;

/// <summary>From one cell to another.</summary>
internal readonly record struct Relation(CellId Source, CellId Target);
