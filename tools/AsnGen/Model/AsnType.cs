namespace X2Stream.AsnGen.Model;

/// <summary>A type with its references, parameters and bounds resolved.</summary>
internal abstract record AsnType;

internal sealed record Bounds(Int128 Min, Int128 Max, bool Extensible)
{
    public bool IsFixed => Min == Max && !Extensible;

    public override string ToString() => (Min == Max ? $"{Min}" : $"{Min}..{Max}") + (Extensible ? ", ..." : "");
}

internal sealed record IntegerType(Bounds? Range) : AsnType;

/// <summary>A BIT or OCTET STRING. What it contains is resolved on demand: it may be the outer type.</summary>
internal sealed record StringType(int ItemBits, Bounds? Size, Lazy<AsnType>? Contents = null) : AsnType;

internal sealed record BooleanType : AsnType;

internal sealed record NullType : AsnType;

internal sealed record VisibleStringType : AsnType;

internal sealed record ObjectIdentifierType : AsnType;

/// <summary>An open type outside an IE: the body of a message or of a private IE.</summary>
internal sealed record OpenType : AsnType;

internal sealed record EnumType(IReadOnlyList<string> Names, int RootCount, bool Extensible) : AsnType;

/// <summary>A group of additions is a member without a name, whose type is a SEQUENCE.</summary>
internal sealed record Member(string Name, AsnType Type, bool Optional, string? Default);

internal sealed record SequenceType(IReadOnlyList<Member> Members, bool Extensible, IReadOnlyList<Member> Additions)
    : AsnType;

internal sealed record ChoiceType(IReadOnlyList<Member> Members, int RootCount, bool Extensible) : AsnType;

internal sealed record ListType(Bounds Size, AsnType Item) : AsnType;

/// <summary>The triple of id, criticality and open type in which these protocols carry an IE.</summary>
internal sealed record IeType(IeSet Set) : AsnType;

/// <summary>A list of IEs. In a container each id may occur once; in a list of single containers they repeat.</summary>
internal sealed record IeListType(Bounds Size, IeType Item, bool IsContainer) : AsnType;

/// <summary>A type that gets C# of its own: every assigned type, and every structure written inside another.</summary>
internal sealed record NamedType(string Module, string AsnName, string Name, AsnType Body, bool IsAssigned) : AsnType;

internal sealed record IeDefinition(string IdName, int Id, string Criticality, string Presence, NamedType Type);

internal sealed record IeSet(string Module, string AsnName, string ValueName, IReadOnlyList<IeDefinition> Ies);

/// <summary>
/// A message of an elementary procedure. Its kind is the place of its field in the procedure's class.
/// </summary>
internal sealed record Message(NamedType Type, int Kind, int ProcedureCode, string Criticality);

internal sealed record Constant(string AsnName, int Value);

internal sealed record Protocol(
    IReadOnlyList<NamedType> Types,
    IReadOnlyList<IeSet> Sets,
    IReadOnlyList<Message> Messages,
    IReadOnlyList<Constant> IeIds,
    IReadOnlyList<Constant> ProcedureCodes);
