using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace X2Stream.Cli.Decoding;

/// <summary>A line of hex as it is pasted from logs, source code and Wireshark.</summary>
/// <param name="Digits">Its hex digits; none for a blank line or a comment, or where it is no hex at all.</param>
/// <param name="Error">What is wrong with it on its own. The text never quotes the line, which may hold a key.</param>
internal readonly partial record struct HexLine(string Digits, string? Error)
{
    // The last three are a byte-order mark, a zero-width space, and the end-of-file mark of DOS.
    private static readonly SearchValues<char> Separators = SearchValues.Create(":,;-_|+\"'`[]{}()\uFEFF\u200B\u001A");

    public static HexLine Parse(string text)
    {
        // Spaces take the place of what is no data, so that columns stay true.
        ReadOnlySpan<char> line = NoData().Replace(text, found => new string(' ', found.Length));
        var digits = new StringBuilder();
        string? error = null;
        for (int at = 0; at < line.Length && line[at..] is not (['#', ..] or ['/', '/', ..]);)
        {
            if (char.IsWhiteSpace(line[at]) || Separators.Contains(line[at]))
            {
                at++;
                continue;
            }

            bool prefixed = IsPrefix(line[at..]);
            int start = at += prefixed ? 2 : 0;
            while (at < line.Length && char.IsAsciiHexDigit(line[at]) && !IsPrefix(line[at..]))
            {
                at++;
            }

            int count = at - start;
            if (count == 0 || (count % 2 == 1 && at < line.Length && char.IsLetter(line[at])))
            {
                return new HexLine("", error ?? $"not hex at column {at + 1}");
            }

            // 0x6 is one byte, but a lone digit without a prefix is a slip, or half of a byte that was wrapped.
            if (prefixed && count == 1)
            {
                digits.Append('0');
            }
            else if (count % 2 == 1)
            {
                error ??= $"an odd number of hex digits from column {start + 1}";
            }

            digits.Append(line[start..at]);
        }

        return new HexLine(digits.ToString(), error);
    }

    private static bool IsPrefix(ReadOnlySpan<char> text) => text is ['0' or '\\', 'x' or 'X', ..];

    // In turn: the length that xxd -i declares, a heading of tshark -x, a declaration, a C comment, the b of Python's
    // bytes, and the backslash that continues a line
    [GeneratedRegex(@"^[\w ]+_len = \d+;|^\w[\w ]* \(\d+ bytes?\):?\s*$|^\s*[A-Za-z_][\w \t*\[\]]*=|/\*.*?\*/"
        + @"|^[\s(]*b[""']|\\\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex NoData();
}
