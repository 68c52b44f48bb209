using System.Buffers;
using System.Globalization;

namespace X2Stream.Cli.Decoding;

/// <summary>Parses hex as it is pasted from logs, source code and Wireshark.</summary>
internal static class HexLine
{
    // The last three are a byte-order mark, a zero-width space, and the end-of-file mark of DOS.
    private static readonly SearchValues<char> Separators = SearchValues.Create(":,;-_|\"'`[]{}()\uFEFF\u200B\u001A");

    /// <summary>
    /// Fills <paramref name="bytes"/>, which stays empty for a blank line or a comment, or returns what is wrong.
    /// That text never quotes the line, which may hold a key.
    /// </summary>
    public static string? Parse(ReadOnlySpan<char> line, List<byte> bytes)
    {
        bytes.Clear();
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

            // 0x6 is one byte, but a lone digit without a prefix is more likely a slip.
            int digits = at - start;
            if (digits == 0 || (digits % 2 == 1 && at < line.Length && char.IsLetter(line[at])))
            {
                return $"not hex at column {at + 1}";
            }

            if (digits % 2 == 1 && !(prefixed && digits == 1))
            {
                return $"an odd number of hex digits from column {start + 1}";
            }

            for (int i = start; i < at; i += 2)
            {
                ReadOnlySpan<char> pair = line.Slice(i, Math.Min(2, digits));
                bytes.Add(byte.Parse(pair, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture));
            }
        }

        return null;
    }

    private static bool IsPrefix(ReadOnlySpan<char> text) => text is ['0' or '\\', 'x' or 'X', ..];
}
