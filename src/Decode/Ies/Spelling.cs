namespace X2Stream.Decode;

/// <summary>Matches a name that a user typed with the standard's names.</summary>
internal static class Spelling
{
    /// <summary>The name that differs at most in case, hyphens, underscores and spaces; or null.</summary>
    public static string? Find(string typed, IReadOnlyCollection<string> names) =>
        names.Contains(typed) ? typed : names.FirstOrDefault(name => Plain(name) == Plain(typed));

    /// <summary>" Did you mean ...?", or nothing when no name is close.</summary>
    public static string Suggest(string typed, IEnumerable<string> names)
    {
        string plain = Plain(typed);
        string? best = names
            .Select(name => (Name: name, Distance: Distance(plain, Plain(name))))
            .Where(near => near.Distance <= 1 + plain.Length / 3
                || (plain.Length > 2 && Plain(near.Name).Contains(plain, StringComparison.Ordinal)))
            .OrderBy(near => near.Distance)
            .Select(near => near.Name)
            .FirstOrDefault();
        return best is null ? "" : $" Did you mean {best}?";
    }

    private static string Plain(string name) =>
        string.Concat(name.Where(letter => letter is not ('-' or '_' or ' '))).ToLowerInvariant();

    // Levenshtein's, one row at a time.
    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                int cost = Math.Min(diagonal + (letter == to[i - 1] ? 0 : 1), 1 + Math.Min(row[i], row[i - 1]));
                (diagonal, row[i]) = (row[i], cost);
            }
        }

        return row[^1];
    }
}
