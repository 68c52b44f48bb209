using System.Globalization;
using System.Text.RegularExpressions;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>A setting as it was typed somewhere other than on the command line.</summary>
/// <param name="Key">Its name.</param>
/// <param name="Values">Its value, or the items of its list.</param>
/// <param name="Origin">The file and line, or the variable.</param>
internal sealed record TypedSetting(string Key, string[] Values, string Origin);

/// <summary>Reads a TOML file of <c>key = value</c> lines.</summary>
internal static partial class ConfigFile
{
    private const int MostBytes = 1 << 20;

    /// <param name="path">The file.</param>
    /// <param name="keyOf">Gives the setting that a typed key at some origin means, or throws.</param>
    public static List<TypedSetting> Read(string path, Func<string, string, string> keyOf)
    {
        string[] lines = ReadText(path).Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        if (Array.FindIndex(lines, line => line.Split('#')[0].Contains('\uFFFD')) is >= 0 and int garbled)
        {
            throw new UsageException($"{path}:{garbled + 1}: this is not UTF-8. Save the file as UTF-8.");
        }

        // Keys that repeat are left to the caller, which also knows those that are only spelt differently.
        string text = string.Join('\n', lines).Replace('\uFFFD', '?');
        DocumentSyntax document = SyntaxParser.Parse(text, path, validate: false);
        if (document.Diagnostics.FirstOrDefault(found => found.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            // The parser's own words quote the text, which may be a secret in the wrong file.
            string origin = OriginOf(error.Span, path);
            Match typed = KeyAtStart().Match(lines.ElementAtOrDefault(error.Span.Start.Line) ?? "");
            string example = typed.Success ? $"{keyOf(typed.Groups[1].Value, origin)} = 'VALUE'" : "window = '1min'";
            throw new UsageException($"{origin}: this is not TOML. Write {example}, with plain spaces and quotes.");
        }

        List<TypedSetting> settings = [.. document.KeyValues.Select(pair => SettingOf(pair, path, keyOf))];
        return document.Tables.FirstOrDefault() is { } table
            ? throw new UsageException($"{OriginOf(table.Span, path)}: the file has no [sections]. "
                + "Each key is a flag's whole name, as kafka or listen-allow.")
            : settings;
    }

    [GeneratedRegex(@"^\s*-*([A-Za-z][\w.-]{1,30})\s*[=:]")]
    private static partial Regex KeyAtStart();

    private static string ReadText(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            char[] text = new char[MostBytes];
            return reader.ReadBlock(text) is < MostBytes and int length
                ? new string(text, 0, length)
                : throw new IOException("It is too large.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UsageException($"The config file {path} cannot be read: {error.Message}");
        }
    }

    private static string OriginOf(SourceSpan span, string path) => $"{path}:{span.Start.Line + 1}";

    private static TypedSetting SettingOf(KeyValueSyntax pair, string path, Func<string, string, string> keyOf)
    {
        string origin = OriginOf(pair.Key!.Span, path);
        string key = keyOf(
            string.Join('.', pair.Key.DotKeys.Select(part => part.Key).Prepend(pair.Key.Key).Select(TextOf)), origin);
        ValueSyntax?[] values =
            pair.Value is ArraySyntax list ? [.. list.Items.Select(item => item.Value)] : [pair.Value];
        string[] texts = Array.ConvertAll(values, value => TextOf(value)
            ?? throw new UsageException($"{origin}: {key} takes text in quotes, a whole number, true or false."));
        return new TypedSetting(key, texts, origin);
    }

    private static string? TextOf(SyntaxNode? node) => node switch
    {
        BareKeySyntax key => key.Key?.Text,
        StringValueSyntax text => text.Value,
        IntegerValueSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
        BooleanValueSyntax truth => truth.Value ? "true" : "false",
        _ => null,
    };
}
