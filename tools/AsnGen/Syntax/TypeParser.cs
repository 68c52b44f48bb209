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
                if (tokens.Peek() == "{")
                {
                    // Named numbers change neither PER nor JSON.
                    tokens.Block();
                }

                return new BuiltInNode(word, tokens.Peek() == "(" ? ParseRange(tokens) : null);
            case "BIT" or "OCTET":
                tokens.Expect("STRING");
                return new BuiltInNode(word, ParseSize(tokens));
            case "ENUMERATED":
                List<string> names = ParseItems(tokens.Block(), body => body.Next(), out int count, out bool open);
                return new EnumNode(names, count, open);
            case "SEQUENCE" when tokens.Peek() != "{":
                RangeNode? size = ParseSize(tokens);
                tokens.Expect("OF");
                return new ListNode(size, Parse(tokens));
            case "SEQUENCE" or "CHOICE":
                List<MemberNode> members = ParseItems(tokens.Block(), ParseMember, out int root, out bool extensible);
                return new StructureNode(word == "CHOICE", members, root, extensible);
            case var _ when !char.IsAsciiLetterUpper(word[0]):
                throw tokens.Error($"expected a type but found '{word}'");
            case var _ when tokens.Accept("."):
                string field = tokens.Next();
                return new ClassFieldNode(word, field, tokens.Block("(", ")").Block().Next());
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

    private static MemberNode ParseMember(Tokens tokens) =>
        new(tokens.Next(), Parse(tokens), tokens.Accept("OPTIONAL"));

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
