using System.Text.RegularExpressions;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>A wanted member, and the wanted members inside it. A list's items stand for the list.</summary>
internal sealed class Field(string place)
{
    /// <summary>The file and line, for errors.</summary>
    public string Place => place;

    public Dictionary<string, Field> Members { get; } = [];

    /// <summary>The reader's method that takes the value or, for a structure, is told of its end.</summary>
    public string? Method { get; set; }

    /// <summary>Whether an enumeration is given as the number in its name (ms40 as 40), not as its index.</summary>
    public bool AsNumber { get; set; }

    /// <summary>The reader's property that holds another reader, which reads this member.</summary>
    public string? Reader { get; set; }
}

/// <param name="Whole">Whether it reads on after the last wanted field, to the end of the value.</param>
internal sealed record ReaderSpec(string Name, string Type, bool Whole, Field Root);

/// <summary>The file that names the readers of unaligned PER and their fields; docs/codec.md has its form.</summary>
internal sealed partial record FieldList(string Namespace, string SkipClass, IReadOnlyList<ReaderSpec> Readers)
{
    public static FieldList Parse(string text, string file)
    {
        var settings = new Dictionary<string, string>();
        var readers = new List<ReaderSpec>();
        var open = new Stack<(int Indent, Field Field)>();
        foreach ((int index, string raw) in text.Split('\n').Index())
        {
            string line = raw.Split('#')[0].TrimEnd(), place = $"{file}:{index + 1}";
            switch (line.Split(' '))
            {
                case [""]:
                    break;
                case [("namespace" or "skip") and string setting, string value]:
                    settings[setting] = value;
                    break;
                case ["reader", string name, string type, .. var rest] when rest is [] or ["whole"]:
                    readers.Add(new ReaderSpec(name, type, rest is [_], new Field(place)));
                    open.Push((0, readers[^1].Root));
                    break;
                default:
                    Match match = FieldLine().Match(line);
                    AddField(match.Success && open.Count > 0
                        ? match
                        : throw new InvalidDataException($"{place}: expected a reader or an indented field"), place);
                    break;
            }
        }

        return settings.Count == 2
            ? new FieldList(settings["namespace"], settings["skip"], readers)
            : throw new InvalidDataException($"{file}: the lines 'namespace NAME' and 'skip CLASS' are needed");

        void AddField(Match match, string place)
        {
            int indent = match.Groups["indent"].Length;
            while (open.Peek().Indent >= indent)
            {
                open.Pop();
            }

            Field field = open.Peek().Field;
            foreach (string name in match.Groups["path"].Value.Split('.'))
            {
                field.Members.TryAdd(name, new Field(place));
                field = field.Members[name];
            }

            field.Method = match.Groups["method"].Success ? match.Groups["method"].Value : null;
            field.Reader = match.Groups["reader"].Success ? match.Groups["reader"].Value : null;
            field.AsNumber = match.Groups["number"].Success;
            open.Push((indent, field));
        }
    }

    [GeneratedRegex(@"^(?<indent> +)(?<path>[\w.-]+)( +-> (?<method>\w+)(?<number> as number)?| +by (?<reader>\w+))?$")]
    private static partial Regex FieldLine();
}
