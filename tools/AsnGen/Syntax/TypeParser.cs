namespace X2Stream.AsnGen.Syntax;

/// <summary>Parses the type notation that 3GPP's radio network protocols use, and refuses the rest.</summary>
internal static class TypeParser
{
    public static TypeNode Parse(Tokens tokens)
    {
        string word = tokens.Next();
        switch (word)
        {
            case "BOOLEAN" or "NULL" or "VisibleString":
                return new BuiltInNode(word, null);
            case "OBJECT":
                tokens.Expect("IDENTIFIER");
                return new BuiltInNode(word, null);
            case "INTEGER":
                SkipNames(tokens);
                return new BuiltInNode(word, tokens.Peek() == "(" ? ParseRange(tokens) : null);
            case "BIT" or "OCTET":
                tokens.Expect("STRING");
                SkipNames(tokens);
                return tokens.Peek(1) == "CONTAINING"
                    ? new BuiltInNode(word, null, ParseContents(tokens.Block("(", ")")))
                    : new BuiltInNode(word, ParseSize(tokens));
            case "ENUMERATED":
                List<string> names = ParseItems(tokens.Block(), body => body.Next(), out int count, out bool open);
                return new EnumNode(names, count, open);
            case "SEQUENCE" when tokens.Peek() != "{":
                RangeNode? size = ParseSize(tokens);
                tokens.Expect("OF");
                return new ListNode(size, Parse(tokens));
            case "SEQUENCE" or "CHOICE":
                return ParseStructure(tokens.Block(), isChoice: word == "CHOICE");
            case var _ when !char.IsAsciiLetterUpper(word[0]):
                throw tokens.Error($"expected a type but found '{word}'");
            case var _ when tokens.Accept("."):
                string field = tokens.Next();
                return new ClassFieldNode(word, field, tokens.Block("(", ")").Block().Next());
            case var _ when tokens.Peek() == "(" && tokens.Peek(1) == "WITH":
                // PER does not see an inner type constraint (X.691 10.3).
                tokens.Block("(", ")");
                return new ReferenceNode(word, []);
            default:
                return new ReferenceNode(word, tokens.Peek() == "{" ? ParseArguments(tokens.Block()) : []);
        }
    }

    /// <summary>The names in a list of parameters or arguments, without their governors and braces.</summary>
    public static List<string> ParseArguments(Tokens tokens)
    {
        var names = new List<string>();
        do
        {
            if (tokens.Peek(1) == ":")
            {
                tokens.Expect(tokens.Peek(), ":");
            }

            names.Add(tokens.Peek() == "{" ? tokens.Block().Next() : tokens.Next());
        }
        while (tokens.Accept(","));

        return names;
    }

    // Named numbers and named bits change nothing for a reader.
    private static void SkipNames(Tokens tokens)
    {
        if (tokens.Peek() == "{")
        {
            tokens.Block();
        }
    }

    private static TypeNode ParseContents(Tokens tokens)
    {
        tokens.Expect("CONTAINING");
        return Parse(tokens);
    }

    private static StructureNode ParseStructure(Tokens body, bool isChoice)
    {
        List<MemberNode> members = ParseItems(body, ParseMember, out int rootCount, out bool extensible);
        if (isChoice)
        {
            // Brackets around added alternatives have no effect on the encoding (X.691 23.8).
            members = [.. members.SelectMany(member => member is { Name: "", Type: StructureNode group }
                ? group.Members
                : [member])];
        }

        return new StructureNode(isChoice, members, rootCount, extensible);
    }

    private static MemberNode ParseMember(Tokens tokens)
    {
        if (tokens.Peek() == "[")
        {
            // A group is encoded as a SEQUENCE of its members (X.691 19.9).
            return new MemberNode("", ParseStructure(tokens.Block("[", "]").Block("[", "]"), isChoice: false), true);
        }

        var member = new MemberNode(tokens.Next(), Parse(tokens), tokens.Accept("OPTIONAL"));
        return tokens.Accept("DEFAULT") ? member with { Optional = true, Default = tokens.Next() } : member;
    }

    private static List<T> ParseItems<T>(Tokens tokens, Func<Tokens, T> parse, out int rootCount, out bool extensible)
    {
        var items = new List<T>();
        int? marker = null;
        while (!tokens.AtEnd)
        {
            if (!tokens.Accept("..."))
            {
                items.Add(parse(tokens));
            }
            else
            {
                marker = marker is null ? items.Count : throw tokens.Error("a second '...' is not supported");
            }

            if (!tokens.AtEnd)
            {
                tokens.Expect(",");
            }
        }

        rootCount = marker ?? items.Count;
        extensible = marker is not null;
        return items;
    }

    private static RangeNode? ParseSize(Tokens tokens)
    {
        if (!tokens.Accept("("))
        {
            return null;
        }

        tokens.Expect("SIZE");
        RangeNode size = ParseRange(tokens);
        tokens.Expect(")");
        return size;
    }

    // PER sees only the lowest and highest value of a union, and nothing after the marker (X.691 10.3).
    private static RangeNode ParseRange(Tokens tokens)
    {
        Tokens body = tokens.Block("(", ")");
        var bounds = new List<string>();
        do
        {
            bounds.Add(body.Next());
        }
        while (body.Accept("..") || body.Accept("|"));

        bool extensible = !body.AtEnd;
        if (extensible)
        {
            body.Expect(",", "...");
        }

        return new RangeNode(bounds, extensible);
    }
}
