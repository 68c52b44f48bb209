namespace X2Stream.AsnGen.Syntax;

/// <summary>Parses modules into assignments (X.680 13 and 16, X.681 9 to 12, X.683 8).</summary>
internal static class ModuleParser
{
    public static void Parse(Tokens tokens, Definitions into)
    {
        while (!tokens.AtEnd)
        {
            string module = tokens.Next();
            if (tokens.Peek() == "{")
            {
                tokens.Block();
            }

            // Other tagging would change the order of a CHOICE's alternatives (X.691 23.2).
            tokens.Expect("DEFINITIONS", "AUTOMATIC", "TAGS", "::=", "BEGIN");
            while (tokens.Peek() is "IMPORTS" or "EXPORTS")
            {
                while (tokens.Next() != ";")
                {
                }
            }

            while (!tokens.Accept("END"))
            {
                ParseAssignment(tokens, module, into);
            }
        }
    }

    private static void ParseAssignment(Tokens tokens, string module, Definitions into)
    {
        string name = tokens.Next();
        List<string> parameters = tokens.Peek() == "{" ? TypeParser.ParseArguments(tokens.Block()) : [];
        bool isNew;
        if (!tokens.Accept("::="))
        {
            string governor = tokens.Next();
            tokens.Expect("::=");
            isNew = tokens.Peek() == "{"
                ? into.Objects.TryAdd(name, new ObjectAssignment(module, governor, tokens.Block()))
                : into.Values.TryAdd(name, new ValueAssignment(governor, tokens.Next()));
        }
        else if (tokens.Accept("CLASS"))
        {
            isNew = into.Classes.TryAdd(name, ParseClass(tokens));
        }
        else
        {
            isNew = into.Types.TryAdd(name, new TypeAssignment(module, name, parameters, TypeParser.Parse(tokens)));
        }

        if (!isNew)
        {
            throw tokens.Error($"{name} is defined twice");
        }
    }

    private static ClassAssignment ParseClass(Tokens tokens)
    {
        Tokens body = tokens.Block();
        var fields = new List<ClassField>();
        do
        {
            string name = body.Next();
            TypeNode? type = name.Length > 1 && char.IsLower(name[1]) ? TypeParser.Parse(body) : null;
            body.Accept("UNIQUE");
            body.Accept("OPTIONAL");
            fields.Add(new ClassField(name, type, body.Accept("DEFAULT") ? body.Next() : null));
        }
        while (body.Accept(","));

        tokens.Expect("WITH", "SYNTAX");
        return new ClassAssignment(fields, tokens.Block());
    }
}
