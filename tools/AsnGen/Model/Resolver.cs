using System.Globalization;
using X2Stream.AsnGen.Syntax;

namespace X2Stream.AsnGen.Model;

/// <summary>Turns assignments into a <see cref="Protocol"/>: follows references and fills in parameters.</summary>
internal sealed class Resolver(Definitions definitions)
{
    // The checker keeps one bit for each IE of a set.
    private const int MaxSetSize = 128;

    private readonly ObjectReader _objects = new(definitions);
    private readonly Dictionary<string, NamedType?> _assigned = [];
    private readonly HashSet<string> _assignedNames = [.. definitions.Types.Keys.Select(Names.Pascal)];
    private readonly List<NamedType> _types = [];
    private readonly OrderedDictionary<string, IeSet> _sets = [];
    private readonly List<Message> _messages = [];
    private string? _ieIdType;
    private string? _procedureCodeType;

    /// <summary>Where a type is written: the name it gets if it needs one, and the arguments in force.</summary>
    private sealed record Scope(string Module, string Name, Dictionary<string, string> Arguments)
    {
        public Scope Inside(string member) => this with { Name = $"{Name}-{(member == "" ? "Group" : member)}" };

        public string Actual(string name) => Arguments.GetValueOrDefault(name, name);

        public InvalidDataException Error(string message) => new($"{Module}: {Name}: {message}");
    }

    public Protocol Resolve()
    {
        foreach (TypeAssignment type in definitions.Types.Values.Where(type => type.Parameters.Count == 0))
        {
            ResolveAssigned(type);
        }

        if (_types.Find(type => IsUnalignedOnly(type.Body)) is { } refused)
        {
            throw new InvalidDataException($"{refused.Module}: {refused.AsnName}: "
                + "the aligned codec takes no DEFAULT, no members after '...' and no list of 64K items");
        }

        return new Protocol(_types, [.. _sets.Values], _messages, Constants(_ieIdType), Constants(_procedureCodeType));
    }

    /// <summary>One type, and only what it refers to.</summary>
    public AsnType Resolve(string name) => ResolveReference(new ReferenceNode(name, []), new Scope("root", name, []));

    public static AsnType BodyOf(AsnType type) => type is NamedType named ? BodyOf(named.Body) : type;

    private static bool IsUnalignedOnly(AsnType type) => type switch
    {
        SequenceType sequence => sequence.Additions.Count > 0 || sequence.Members.Any(m => m.Default is not null),
        ListType list => list.Size.Max > ushort.MaxValue,
        IeListType list => list.Size.Max > ushort.MaxValue,
        _ => false,
    };

    private List<Constant> Constants(string? type) =>
    [
        .. definitions.Values.Where(value => value.Value.Type == type)
            .Select(value => new Constant(value.Key, (int)Number(value.Key))),
    ];

    private Int128 Number(string text) =>
        Int128.TryParse(text, CultureInfo.InvariantCulture, out Int128 number) ? number
        : definitions.Values.TryGetValue(text, out ValueAssignment? value) ? Number(value.Value)
        : throw new InvalidDataException($"the value {text} is not defined");

    private Bounds? Resolve(RangeNode? range, Scope scope)
    {
        Int128[] bounds = [.. range?.Bounds.Select(bound => Number(scope.Actual(bound))) ?? []];
        return range is null ? null : new Bounds(bounds.Min(), bounds.Max(), range.Extensible);
    }

    private NamedType ResolveAssigned(TypeAssignment assignment)
    {
        var scope = new Scope(assignment.Module, assignment.Name, []);
        if (!_assigned.TryAdd(assignment.Name, null))
        {
            // Views hold their members, and the depth of a walk is bounded, only because no type holds itself.
            return _assigned[assignment.Name] ?? throw scope.Error("recursive types are not supported");
        }

        AsnType body = ResolveBody(assignment.Type, scope);
        return _assigned[assignment.Name] = Declare(body, scope, isAssigned: true);
    }

    private NamedType Declare(AsnType body, Scope scope, bool isAssigned)
    {
        string name = Names.Pascal(scope.Name);
        if (!isAssigned && _assignedNames.Contains(name))
        {
            name += "Inline";
        }

        _types.Add(new NamedType(scope.Module, scope.Name, name, body, isAssigned));
        return _types[^1];
    }

    private AsnType Resolve(TypeNode node, Scope scope)
    {
        AsnType type = ResolveBody(node, scope);
        return type is EnumType or SequenceType or ChoiceType or ListType ? Declare(type, scope, false) : type;
    }

    // What an open type holds is found by its name, so a type written in place is given one.
    private NamedType ResolveNamed(TypeNode node, Scope scope)
    {
        AsnType type = ResolveBody(node, scope);
        return type as NamedType ?? Declare(type, scope, isAssigned: true);
    }

    private AsnType ResolveBody(TypeNode node, Scope scope) => node switch
    {
        BuiltInNode { Keyword: "INTEGER" } type => new IntegerType(Resolve(type.Range, scope)),
        BuiltInNode { Keyword: "BIT" } type => new StringType(1, Resolve(type.Range, scope)),
        BuiltInNode { Keyword: "OCTET" } type => new StringType(
            8, Resolve(type.Range, scope), type.Containing is { } inner ? new(() => Resolve(inner, scope)) : null),
        BuiltInNode { Keyword: "BOOLEAN" } => new BooleanType(),
        BuiltInNode { Keyword: "NULL" } => new NullType(),
        BuiltInNode { Keyword: "OBJECT" } => new ObjectIdentifierType(),
        BuiltInNode => new VisibleStringType(),
        EnumNode type => new EnumType(type.Names, type.RootCount, type.Extensible),
        ListNode type => ResolveList(type, scope),
        StructureNode type => ResolveStructure(type, scope),
        ClassFieldNode field => FieldOf(field, scope).Type is { } type ? Resolve(type, scope) : new OpenType(),
        _ => ResolveReference((ReferenceNode)node, scope),
    };

    private ClassField FieldOf(ClassFieldNode node, Scope scope) =>
        definitions.Classes.GetValueOrDefault(node.Class)?.Fields.FirstOrDefault(field => field.Name == node.Field)
        ?? throw scope.Error($"{node.Class}.{node.Field} is not defined");

    private AsnType ResolveReference(ReferenceNode node, Scope scope)
    {
        TypeAssignment target = definitions.Types.GetValueOrDefault(scope.Actual(node.Name))
            ?? throw scope.Error($"the type {node.Name} is not defined, or not supported");
        if (target.Parameters.Count != node.Arguments.Count)
        {
            throw scope.Error($"{node.Name} takes {target.Parameters.Count} parameters");
        }

        var arguments = target.Parameters.Zip(node.Arguments.Select(scope.Actual)).ToDictionary();
        return arguments.Count == 0
            ? ResolveAssigned(target)
            : ResolveBody(target.Type, scope with { Arguments = arguments });
    }

    private AsnType ResolveList(ListNode node, Scope scope)
    {
        if (Resolve(node.Size, scope) is not { Extensible: false } size)
        {
            throw scope.Error("a SEQUENCE OF needs a size that is not extensible");
        }

        AsnType item = Resolve(node.Item, scope.Inside("Item"));

        // The containers are the parameterised lists; a list of single containers names its set itself.
        return BodyOf(item) is IeType ie
            ? new IeListType(size, ie, IsContainer: scope.Arguments.Count > 0)
            : new ListType(size, item);
    }

    private AsnType ResolveStructure(StructureNode node, Scope scope)
    {
        List<Member> members =
        [
            .. node.Members.Select(member => new Member(
                member.Name, Resolve(member.Type, scope.Inside(member.Name)), member.Optional, member.Default)),
        ];
        if (node.IsChoice)
        {
            return new ChoiceType(members, node.RootCount, node.Extensible);
        }

        if (members.Take(node.RootCount).Count(member => member.Optional) > 56)
        {
            throw scope.Error("a SEQUENCE may have at most 56 optional members");
        }

        if (node.Members.Select(member => member.Type).ToArray()
                is [ClassFieldNode key, ClassFieldNode criticality, ClassFieldNode value]
            && BodyOf(members[0].Type) is IntegerType { Range: { } keys })
        {
            string keyType = ((NamedType)members[0].Type).AsnName;
            if (keys.Max == ushort.MaxValue)
            {
                _ieIdType = keyType;
                return new IeType(ResolveSet(scope.Actual(value.Set), members[2].Name, key, criticality, value));
            }

            _procedureCodeType = keyType;
            AddMessages(key, criticality, value, scope);
        }

        return new SequenceType(members[..node.RootCount], node.Extensible, members[node.RootCount..]);
    }

    private IeSet ResolveSet(
        string name, string valueName, ClassFieldNode key, ClassFieldNode criticality, ClassFieldNode value)
    {
        if (_sets.TryGetValue(name, out IeSet? known))
        {
            return known;
        }

        List<InformationObject> objects = _objects.ReadSet(name);
        string module = definitions.Objects[name].Module;
        List<IeDefinition> ies =
        [
            .. objects.Select(ie => new IeDefinition(
                ie.Values[key.Field],
                (int)Number(ie.Values[key.Field]),
                ie.Values[criticality.Field],
                ie.Values.GetValueOrDefault("&presence", "optional"),
                ResolveNamed(ie.Types[value.Field], new Scope(module, $"{name}-{ie.Values[key.Field]}", [])))),
        ];
        if (ies.Count > MaxSetSize)
        {
            throw new InvalidDataException($"{module}: {name} has more than {MaxSetSize} IEs");
        }

        return _sets[name] = new IeSet(module, name, valueName, ies);
    }

    private void AddMessages(ClassFieldNode key, ClassFieldNode criticality, ClassFieldNode value, Scope scope)
    {
        int kind = definitions.Classes[value.Class].Fields.Where(field => field.Type is null)
            .TakeWhile(field => field.Name != value.Field).Count();
        foreach (InformationObject procedure in _objects.ReadSet(scope.Actual(value.Set)))
        {
            if (procedure.Types.TryGetValue(value.Field, out TypeNode? type))
            {
                int code = (int)Number(procedure.Values[key.Field]);
                _messages.Add(new Message(ResolveNamed(type, scope), kind, code, procedure.Values[criticality.Field]));
            }
        }
    }
}
