using X2Stream.AsnGen.Syntax;

namespace X2Stream.AsnGen.Model;

/// <summary>The settings of one information object, by field name.</summary>
internal sealed record InformationObject(Dictionary<string, string> Values, Dictionary<string, TypeNode> Types);

/// <summary>Reads object sets by the syntax that their class defines (X.681 10 to 12).</summary>
internal sealed class ObjectReader(Definitions definitions)
{
    public List<InformationObject> ReadSet(string name)
    {
        ObjectAssignment set = definitions.Objects.GetValueOrDefault(name)
            ?? throw new InvalidDataException($"the object set {name} is not defined");
        ClassAssignment type = definitions.Classes.GetValueOrDefault(set.Class)
            ?? throw set.Body.Error($"the class {set.Class} is not defined");
        Tokens body = set.Body.Restart();
        if (char.IsLower(name[0]))
        {
            return [ReadObject(body, type)];
        }

        var objects = new List<InformationObject>();
        while (!body.AtEnd)
        {
            if (body.Peek() == "{")
            {
                objects.Add(ReadObject(body.Block(), type));
            }
            else if (body.Next() is not ("|" or "," or "...") and string reference)
            {
                objects.AddRange(ReadSet(reference));
            }
        }

        return objects;
    }

    private static InformationObject ReadObject(Tokens body, ClassAssignment type)
    {
        var result = new InformationObject(
            type.Fields.Where(field => field.Default is not null).ToDictionary(field => field.Name, f => f.Default!),
            []);
        Match(type.Syntax.Restart(), body, result);
        return body.AtEnd ? result : throw body.Error($"'{body.Peek()}' is not in the syntax of the object's class");
    }

    private static void Match(Tokens syntax, Tokens body, InformationObject into)
    {
        while (!syntax.AtEnd)
        {
            if (syntax.Peek() == "[")
            {
                Tokens group = syntax.Block("[", "]");
                if (group.Peek() == body.Peek())
                {
                    Match(group, body, into);
                }

                continue;
            }

            string word = syntax.Next();
            if (word[0] != '&')
            {
                body.Expect(word);
            }
            else if (char.IsUpper(word[1]))
            {
                into.Types[word] = TypeParser.Parse(body);
            }
            else
            {
                into.Values[word] = body.Next();
            }
        }
    }
}
