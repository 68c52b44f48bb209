using System.Text.RegularExpressions;

namespace X2Stream.AsnGen.Syntax;

internal readonly record struct Token(string Text, string File, int Line);

/// <summary>A cursor over the lexical items of ASN.1 (X.680 12).</summary>
internal sealed partial class Tokens(IReadOnlyList<Token> items)
{
    private int _at;

    public bool AtEnd => _at >= items.Count;

    public static Tokens Split(string text, string file)
    {
        var items = new List<Token>();
        int line = 1;
        foreach (Match match in Item().Matches(text))
        {
            if (!match.Groups["blank"].Success)
            {
                items.Add(new Token(match.Value, file, line));
            }

            line += match.ValueSpan.Count('\n');
        }

        return new Tokens(items);
    }

    public string Peek(int ahead = 0) => _at + ahead < items.Count ? items[_at + ahead].Text : "";

    public string Next() => AtEnd ? throw Error("the text ends too early") : items[_at++].Text;

    public bool Accept(string text)
    {
        bool found = Peek() == text;
        _at += found ? 1 : 0;
        return found;
    }

    public void Expect(params string[] texts)
    {
        foreach (string text in texts)
        {
            if (!Accept(text))
            {
                throw Error($"expected '{text}' but found '{Peek()}'");
            }
        }
    }

    /// <summary>Takes what stands between a pair of brackets, to be parsed once its meaning is known.</summary>
    public Tokens Block(string open = "{", string close = "}")
    {
        Expect(open);
        int start = _at;
        for (int depth = 1; depth > 0;)
        {
            string text = Next();
            depth += text == open ? 1 : text == close ? -1 : 0;
        }

        return new Tokens([.. Enumerable.Range(start, _at - 1 - start).Select(i => items[i])]);
    }

    public Tokens Restart() => new(items);

    public InvalidDataException Error(string message)
    {
        Token near = items.Count == 0 ? new Token("", "input", 1) : items[Math.Min(_at, items.Count - 1)];
        return new InvalidDataException($"{near.File}:{near.Line}: {message}");
    }

    // A comment ends at the end of its line or at the next pair of hyphens (X.680 12.6.3).
    [GeneratedRegex(
        @"(?<blank>\s+|--.*?(?:--|$)|/\*[\s\S]*?\*/)|::=|\.\.\.?|-?\d+|'\w*'[BH]|&?[A-Za-z](?:-?[A-Za-z0-9])*|.",
        RegexOptions.Multiline)]
    private static partial Regex Item();
}
