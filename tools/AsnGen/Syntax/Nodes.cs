namespace X2Stream.AsnGen.Syntax;

/// <summary>A type as it is written. Bounds are numbers or the names of values.</summary>
internal abstract record TypeNode;

internal sealed record RangeNode(IReadOnlyList<string> Bounds, bool Extensible);

/// <summary>INTEGER, BIT STRING, BOOLEAN and the like, with a range of values or of sizes.</summary>
internal sealed record BuiltInNode(string Keyword, RangeNode? Range, TypeNode? Containing = null) : TypeNode;

internal sealed record EnumNode(IReadOnlyList<string> Names, int RootCount, bool Extensible) : TypeNode;

/// <summary>A member with a DEFAULT is optional too. A group of additions is a member without a name.</summary>
internal sealed record MemberNode(string Name, TypeNode Type, bool Optional, string? Default = null);

internal sealed record StructureNode(bool IsChoice, IReadOnlyList<MemberNode> Members, int RootCount, bool Extensible)
    : TypeNode;

internal sealed record ListNode(RangeNode? Size, TypeNode Item) : TypeNode;

internal sealed record ReferenceNode(string Name, IReadOnlyList<string> Arguments) : TypeNode;

/// <summary>A field of a class, with the object set of its table constraint (X.681 14, X.682 10).</summary>
internal sealed record ClassFieldNode(string Class, string Field, string Set) : TypeNode;

internal sealed record TypeAssignment(string Module, string Name, IReadOnlyList<string> Parameters, TypeNode Type);

/// <summary>A field of a class; one with no <paramref name="Type"/> holds a type.</summary>
internal sealed record ClassField(string Name, TypeNode? Type, string? Default);

internal sealed record ClassAssignment(IReadOnlyList<ClassField> Fields, Tokens Syntax);

/// <summary>An object or object set, whose text only its class can give a meaning.</summary>
internal sealed record ObjectAssignment(string Module, string Class, Tokens Body);

internal sealed record ValueAssignment(string Type, string Value);

/// <summary>
/// The assignments of all modules. 3GPP names are unique across a protocol, so imports are not needed.
/// </summary>
internal sealed class Definitions
{
    public OrderedDictionary<string, TypeAssignment> Types { get; } = [];

    public OrderedDictionary<string, ValueAssignment> Values { get; } = [];

    public OrderedDictionary<string, ClassAssignment> Classes { get; } = [];

    public OrderedDictionary<string, ObjectAssignment> Objects { get; } = [];
}
