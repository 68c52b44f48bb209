using System.Globalization;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>A setting as it was typed somewhere other than on the command line.</summary>
/// <param name="Key">Its name.</param>
/// <param name="Values">Its value, or the items of its list.</param>
/// <param name="Origin">The file and line, or the variable.</param>
internal sealed record TypedSetting(string Key, string[] Values, string Origin);

/// <summary>Reads a TOML file of <c>key = value</c> lines.</summary>
internal static class ConfigFile
{
    private const int MostBytes = 1 << 20;

    public static List<TypedSetting> Read(string path)
    {
        DocumentSyntax document = SyntaxParser.Parse(ReadText(path), path);
        if (document.Diagnostics.FirstOrDefault(found => found.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            // The parser's own words quote the text, which may be a secret in the wrong file.
            throw new UsageException($"{OriginOf(error.Span, path)}: this is not TOML, or it repeats a key. "
                + "Write lines such as window = \"1min\".");
        }

        if (document.Tables.FirstOrDefault() is { } table)
        {
            throw new UsageException(
                $"{OriginOf(table.Span, path)}: the file has no [sections]. Each key is a flag's name.");
        }

        return [.. document.KeyValues.Select(pair => SettingOf(pair, OriginOf(pair.Key!.Span, path)))];
    }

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

    private static TypedSetting SettingOf(KeyValueSyntax pair, string origin)
    {
        string key = string.Join('.', pair.Key!.DotKeys.Select(part => part.Key).Prepend(pair.Key.Key).Select(TextOf));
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
