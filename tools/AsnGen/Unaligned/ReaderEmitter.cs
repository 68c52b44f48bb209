using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>
/// Writes the methods of one reader. A structure with a wanted field gets a method in the reader; any other gets one
/// in the class of skips, or none if its width is fixed. A value is "last" where nothing after it must be found by
/// reading it through, so that its code can end with its last wanted field.
/// </summary>
internal sealed class ReaderEmitter(MethodSet methods, MethodSet skips)
{
    /// <summary>The signatures of the methods that the hand-written half must have.</summary>
    public SortedSet<string> Callbacks { get; } = new(StringComparer.Ordinal);

    /// <summary>The statements, on one line, that read a value; empty if there is nothing to do.</summary>
    public string Read(AsnType type, Field? field, bool isLast)
    {
        AsnType body = Resolver.BodyOf(type);
        if (field is null)
        {
            return isLast ? "" : Skip(type);
        }

        if (field.Reader is not null)
        {
            return $"{field.Reader}.Decode(ref r);";
        }

        if (body is StringType { Contents: { } contents })
        {
            return Delimited(Read(contents.Value, field, isLast: true));
        }

        RequireMembers(body, field);
        if (body is not (SequenceType or ChoiceType or ListType))
        {
            return Callback(field, body, Values.Read(body, field));
        }

        string read = field.Members.Count == 0 && body is not ListType
            ? Read(type, null, isLast)
            : $"{methods.Add("Read" + NameOf(type), Structure(body, field, isLast))}(ref r);";
        return field.Method is null || body is ListType ? read : $"{read} {Callback(field, null, "")}".TrimStart();
    }

    private static string NameOf(AsnType type) => ((NamedType)type).Name;

    private static string Delimited(string read) => $"int end = r.Enter(); {read} r.Leave(end);";

    private static string Braced(string line) => line.Count(c => c == ';') == 1 ? line : $"{{ {line} }}";

    private static string SkipBits(int bits) => bits == 0 ? "" : $"r.Skip({bits});";

    private static IEnumerable<string> MemberNames(AsnType type) => Resolver.BodyOf(type) switch
    {
        SequenceType sequence => sequence.Members.Concat(sequence.Additions)
            .SelectMany(member => member.Name == "" ? MemberNames(member.Type) : [member.Name]),
        ChoiceType choice => choice.Members.Select(member => member.Name),
        ListType list => MemberNames(list.Item),
        _ => [],
    };

    private static void RequireMembers(AsnType type, Field field)
    {
        if (field.Members.Keys.Except(MemberNames(type)).FirstOrDefault() is { } name)
        {
            throw new InvalidDataException($"{field.Members[name].Place}: there is no member {name}");
        }
    }

    /// <summary>What is wanted of a member. The members of a group are named as those of its SEQUENCE.</summary>
    private static Field? FieldOf(Member member, Field? parent)
    {
        if (parent is null || member.Name != "")
        {
            return parent?.Members.GetValueOrDefault(member.Name);
        }

        var group = new Field(parent.Place);
        foreach (string name in MemberNames(member.Type).Where(parent.Members.ContainsKey))
        {
            group.Members[name] = parent.Members[name];
        }

        return group.Members.Count > 0 ? group : null;
    }

    private string Callback(Field field, AsnType? type, string value)
    {
        string method = field.Method ?? throw new InvalidDataException($"{field.Place}: a value needs '-> Method'");
        Callbacks.Add(type is null ? $"{method}()" : $"{method}({(type is BooleanType ? "bool" : "int")} value)");
        return $"{method}({value});";
    }

    private string Skip(AsnType type) => (Widths.Fixed(type), Resolver.BodyOf(type)) switch
    {
        (int bits, _) => SkipBits(bits),
        (_, (SequenceType or ChoiceType or ListType) and var body) =>
            $"{skips.ClassName}.{skips.Add(NameOf(type), Structure(body, null, isLast: false))}(ref r);",
        (_, var body) => Values.Skip(body),
    };

    private List<string> Structure(AsnType body, Field? field, bool isLast) => body switch
    {
        SequenceType sequence => Sequence(sequence, field, isLast),
        ChoiceType choice => Choice(choice, field, isLast),
        _ => [List((ListType)body, field)],
    };

    // X.691 20.
    private string List(ListType list, Field? field)
    {
        string count = list.Size.Max > ushort.MaxValue ? "r.ReadCount()" : Values.Number(list.Size.Min, list.Size.Max);
        return field is null && Widths.Fixed(list.Item) is int bits
            ? $"r.Skip({bits} * ({count}));"
            : $"for (int n = {count}; n > 0 && !r.Failed; n--) {Braced(Read(list.Item, field, isLast: false))}";
    }

    // X.691 19: the extension bit, a bit for each optional member, the members, the additions.
    private List<string> Sequence(SequenceType sequence, Field? field, bool isLast)
    {
        bool wantsAdditions = sequence.Additions.Any(member => FieldOf(member, field) is not null);
        int last = isLast && !wantsAdditions
            ? sequence.Members.ToList().FindLastIndex(member => FieldOf(member, field) is not null)
            : sequence.Members.Count;
        int bit = sequence.Members.Count(member => member.Optional), flags = bit + (sequence.Extensible ? 1 : 0);
        List<string> lines = flags > 0 ? [$"ulong present = r.ReadBits({flags});"] : [];
        int skipped = 0;
        foreach ((int index, Member member) in sequence.Members.Take(last + 1).Index())
        {
            Field? wanted = FieldOf(member, field);
            if (wanted is null && !member.Optional && Widths.Fixed(member.Type) is int bits)
            {
                skipped += bits;
                continue;
            }

            lines.Add(SkipBits(skipped));
            skipped = 0;
            string read = Read(member.Type, wanted, index == last);
            bit -= member.Optional ? 1 : 0;
            lines.Add(member.Optional ? IfPresent(bit, read) : read);
            if (wanted is not null && member.Default is { } value)
            {
                AsnType type = Resolver.BodyOf(member.Type);
                lines.Add($"else {Callback(wanted, type, Values.Default(type, value, wanted))}");
            }
        }

        lines.Add(SkipBits(skipped));
        if (wantsAdditions)
        {
            lines.Add($"for (ulong added = present >> {flags - 1} != 0 ? r.ReadAdditions() : 0; added != 0;)");
            lines.AddRange(Switch("UperReader.TakeFirst(ref added)", sequence.Additions, 0, field, false, true)
                .Select(line => $"    {line}"));
        }
        else if (sequence.Extensible && !isLast)
        {
            lines.Add(IfPresent(flags - 1, "r.SkipAdditions();"));
        }

        return lines.FindAll(line => line != "");

        static string IfPresent(int bit, string read) =>
            read == "" ? "" : $"if ((present & 0x{1UL << bit:X}) != 0) {Braced(read)}";
    }

    // X.691 23.
    private List<string> Choice(ChoiceType choice, Field? field, bool isLast) => Switch(
        Values.Index(choice.RootCount, choice.Extensible), choice.Members, choice.RootCount, field, isLast,
        choice.Extensible);

    /// <summary>The members after the root are open types, which have a length (X.691 11.2).</summary>
    private List<string> Switch(
        string index, IReadOnlyList<Member> members, int rootCount, Field? field, bool isLast, bool extensible)
    {
        List<string> lines = [$"switch ({index})", "{"];
        foreach ((int number, Member member) in members.Index())
        {
            Field? wanted = FieldOf(member, field);
            string read = number < rootCount ? Read(member.Type, wanted, isLast)
                : wanted is null ? ""
                : Delimited(Read(member.Type, wanted, isLast: true));
            lines.AddRange(read == "" ? [] : [$"    case {number}: {Braced(read)} break;"]);
        }

        lines.AddRange(extensible ? [$"    case >= {rootCount}: r.SkipString(8); break;"] : []);
        return [.. lines, "}"];
    }
}
