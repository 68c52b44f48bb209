namespace X2Stream.Pipeline.Inventories;

/// <summary>A row of a sheet: its first line, its trimmed values, and whether a quote is left open.</summary>
internal sealed record SheetRow(int Line, IReadOnlyList<string> Values, bool OpenQuote)
{
    /// <summary>The number of values up to the last one that is not empty.</summary>
    public int Width => Values.Count - Values.Reverse().TakeWhile(value => value.Length == 0).Count();
}

/// <summary>
/// Splits CSV (RFC 4180) into rows. Unlike the CSV libraries it lets a stray quote spoil only its own line, where
/// they take every row up to the next quote for one value.
/// </summary>
internal static class SheetRows
{
    private const int MaxLineBreaksInValue = 20;

    /// <summary>The separator that a first line <c>sep=</c> declares, and then the usual ones.</summary>
    public static string SeparatorsOf(string text) =>
        (text.AsSpan().TrimStart('"') is { Length: > 4 } start
            && start.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) ? $"{start[4]}" : "") + ",;\t|";

    /// <summary>The rows that hold anything, of a text whose lines end with LF.</summary>
    public static IEnumerable<SheetRow> Split(string text, char separator)
    {
        for (int position = 0, line = 1; position < text.Length;)
        {
            int start = position;
            var values = new List<string>();
            bool openQuote = false;
            do
            {
                values.Add(ReadValue(text, ref position, separator, ref openQuote));
            }
            while (position < text.Length && text[position++] == separator);

            if (values.Exists(value => value.Length > 0))
            {
                yield return new SheetRow(line, values, openQuote);
            }

            line += text.AsSpan(start, position - start).Count('\n');
        }
    }

    private static string ReadValue(string text, ref int position, char separator, ref bool openQuote)
    {
        ReadOnlySpan<char> rest = text.AsSpan(position);
        int length = EndOfValue(rest, separator);
        if (rest[..length].TrimStart().StartsWith('"'))
        {
            int open = rest.IndexOf('"'), close = ClosingQuote(rest, open);
            int after = close < 0 ? 0 : EndOfValue(rest[(close + 1)..], separator);
            if (close > 0 && rest.Slice(close + 1, after).IsWhiteSpace()
                && rest[..close].Count('\n') <= MaxLineBreaksInValue)
            {
                position += close + 1 + after;
                return rest[(open + 1)..close].Trim().ToString().Replace("\"\"", "\"");
            }

            // A value typed as "Old" Town has closed its quotes, and is taken as it stands.
            openQuote |= rest[..length].Count('"') % 2 == 1;
        }

        position += length;
        return rest[..length].Trim().ToString();
    }

    private static int EndOfValue(ReadOnlySpan<char> text, char separator) =>
        text.IndexOfAny(separator, '\n') is >= 0 and int end ? end : text.Length;

    private static int ClosingQuote(ReadOnlySpan<char> text, int open)
    {
        for (int i = open + 1; i < text.Length; i++)
        {
            if (text[i] == '"' && (++i == text.Length || text[i] != '"'))
            {
                return i - 1;
            }
        }

        return -1;
    }
}
