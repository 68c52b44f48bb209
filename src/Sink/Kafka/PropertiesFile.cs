namespace X2Stream.Sink.Kafka;

/// <summary>
/// Reads <c>key=value</c> lines as people type them. An error never quotes a line: it may hold a secret.
/// </summary>
internal static class PropertiesFile
{
    /// <summary>The properties by their names in lower case. Of a name that is repeated, the last counts.</summary>
    public static Dictionary<string, string> Read(string path)
    {
        Dictionary<string, string> properties = [];
        string[] lines = ReadLines(path);
        for (int number = 1; number <= lines.Length; number++)
        {
            string line = lines[number - 1].Trim();
            if (line is "" or ['#' or ';' or '!', ..])
            {
                continue;
            }

            int separator = line.AsSpan().IndexOfAny('=', ':');
            string name = Unquote(line[..Math.Max(separator, 0)].Trim()).ToLowerInvariant();
            if (name == "" || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '_' or '-'))
            {
                throw new InvalidDataException($"{path}, line {number}: expected a line of the form key=value.");
            }

            properties[name] = ValueOf(name, line[(separator + 1)..].Trim());
        }

        return properties;
    }

    /// <summary>Errs on the side of secrecy: only a file's location is known to be harmless among these.</summary>
    public static bool IsSecret(string name) =>
        !name.EndsWith(".location", StringComparison.Ordinal)
        && ((string[])["password", "secret", "passphrase", "key", "username", "token", "config", "extensions", "pem"])
            .Any(word => name.Contains(word, StringComparison.Ordinal));

    private static string[] ReadLines(string path)
    {
        try
        {
            return File.ReadAllLines(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new IOException($"Cannot read the Kafka settings in {path}: {error.Message}", error);
        }
    }

    private static string ValueOf(string name, string text)
    {
        if (text is ['"' or '\'', ..] && text.IndexOf(text[0], 1) is > 0 and int end
            && text[(end + 1)..].TrimStart() is ['#', ..])
        {
            text = text[..(end + 1)];
        }
        else if (!IsSecret(name) && Unquote(text) == text)
        {
            // A password may well contain " #", so only other values can end in a comment without quotes.
            text = text.Split([" #", "\t#"], StringSplitOptions.TrimEntries)[0];
        }

        text = Unquote(text);
        return name.EndsWith(".pem", StringComparison.Ordinal)
            ? text.Replace("\\n", "\n", StringComparison.Ordinal)
            : text;
    }

    private static string Unquote(string text) => text is ['"', .., '"'] or ['\'', .., '\''] ? text[1..^1] : text;
}
