using System.Text;

namespace X2Stream.AsnGen.Emit;

/// <summary>C# text, indented by its braces.</summary>
internal sealed class Code
{
    private const int Columns = 120;
    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _gap;

    public Code Line(string line)
    {
        int end = BreakPoint(line);
        _text.Append(_gap ? "\n" : "").Append(' ', 4 * _depth).Append(line, 0, end).Append('\n');
        _gap = false;
        return end == line.Length ? this : Line("   " + line[end..]);
    }

    public Code Lines(IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            Line(line);
        }

        return this;
    }

    /// <summary>An empty line, unless a closing brace or the end of the file comes next.</summary>
    public Code Gap()
    {
        _gap = true;
        return this;
    }

    public Code Summary(string text) => Line($"/// <summary>{text}</summary>");

    /// <summary>A member with an expression body, on two lines if one is too short.</summary>
    public Code Arrow(string head, string body) =>
        (4 * _depth + head.Length + body.Length + 5 <= Columns
            ? Line($"{head} => {body};")
            : Line($"{head} =>").Line($"    {body};")).Gap();

    public Code Open(string head, string brace = "{")
    {
        Line(head).Line(brace);
        _depth++;
        return this;
    }

    public Code Close(string brace = "}")
    {
        _depth--;
        _gap = false;
        return Line(brace).Gap();
    }

    public Code Block(string head, params IEnumerable<string> lines) => Open(head).Lines(lines).Close();

    public override string ToString() => _text.ToString();

    /// <summary>
    /// Where a line ends: if it is too long, at the least nested space after a comma, bracket or '='.
    /// </summary>
    private int BreakPoint(string line)
    {
        int room = Columns - 4 * _depth;
        (int At, int Nesting) best = (line.Length, int.MaxValue);
        bool quoted = false;
        for (int at = 1, nesting = 0; at <= room && room < line.Length && line[0] != '/'; at++)
        {
            char last = line[at - 1];
            quoted ^= last == '"';
            nesting += last == '(' ? 1 : last == ')' ? -1 : 0;
            if (line[at] == ' ' && last is ',' or ')' or ']' or '=' && !quoted && nesting <= best.Nesting)
            {
                best = (at, nesting);
            }
        }

        return best.At;
    }
}
