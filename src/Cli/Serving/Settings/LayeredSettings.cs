using System.Collections;
using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using X2Stream.Decode;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>
/// Puts the environment and a config file under the command line. A command's options are the one declaration of its
/// settings: <c>--max-delay</c> is also the key <c>max-delay</c> and the variable <c>X2STREAM_MAX_DELAY</c>, and all
/// three go through that option's parser.
/// </summary>
internal sealed class LayeredSettings
{
    private const string Prefix = "X2STREAM_", DefaultMark = "[default: ";

    private readonly Command _command;
    private readonly Dictionary<string, Option> _options;
    private readonly Dictionary<Option, TypedSetting> _chosen = [];
    private readonly List<string> _warnings = [];

    /// <param name="flags">The command line.</param>
    /// <param name="config">The option that names the file.</param>
    /// <param name="check">The one option that is no setting.</param>
    public LayeredSettings(ParseResult flags, Option<string> config, Option check)
    {
        _command = flags.CommandResult.Command;
        _options = _command.Options.Where(option => option != check).ToDictionary(KeyOf);
        foreach ((string key, Option option) in _options)
        {
            if (flags.GetResult(option) is { Implicit: false } given)
            {
                string[] values = given.Tokens is [] ? ["true"] : [.. given.Tokens.Select(token => token.Value)];
                _chosen[option] = new TypedSetting(key, values, option.Name);
            }
        }

        List<Option> flagged = [.. _chosen.Keys];
        ReadEnvironment();
        _options.Remove(KeyOf(config));
        if (_chosen.Remove(config, out TypedSetting? file))
        {
            ReadFile(file.Values[0]);
        }

        Parsed = _command.Parse(
        [
            .. _chosen.ExceptBy(flagged, pair => pair.Key).SelectMany(pair => ArgumentsOf(pair.Key, pair.Value)),
            .. flags.Tokens.SkipWhile(token => token.Type != TokenType.Command).Skip(1).Select(token => token.Value),
        ]);
        if (Parsed.Errors is [var error, ..])
        {
            throw new UsageException(error.Message);
        }
    }

    /// <summary>All three layers, as if they had been typed as flags.</summary>
    public ParseResult Parsed { get; }

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The effective settings as a config file, each with its origin.</summary>
    public string Describe()
    {
        var text = new StringBuilder();
        foreach ((string key, Option option) in _options)
        {
            string? usual = DefaultOf(option);
            text.AppendLine(
                _chosen.TryGetValue(option, out TypedSetting? setting)
                    ? $"{key} = {Literal(option, setting.Values)}  # {Terminal.Plain(setting.Origin)}"
                : usual is null ? $"# {key} is not set"
                : usual.StartsWith("the ", StringComparison.Ordinal) ? $"# {key}: {usual}"
                : $"{key} = {Literal(option, [usual])}  # default");
        }

        return text.ToString();
    }

    private static string KeyOf(Option option) => option.Name[2..];

    private static string VariableOf(string key) => Prefix + key.Replace('-', '_').ToUpperInvariant();

    private static bool IsList(Option option) => option.ValueType == typeof(string[]);

    private static IEnumerable<string> ArgumentsOf(Option option, TypedSetting setting) =>
        setting.Values.Select(value => $"{option.Name}={value}");

    /// <summary>The default as the help gives it: a value, or words that begin with "the".</summary>
    private static string? DefaultOf(Option option) =>
        option.ValueType == typeof(bool) ? "false"
        : option.Description!.Split(DefaultMark) is [_, [.. var usual, ']']] ? usual
        : null;

    private static string Literal(Option option, string[] values) =>
        IsList(option) ? $"[{string.Join(", ", values.Select(Quoted))}]"
        : option.ValueType == typeof(bool) || option.ValueType == typeof(int?) ? values[^1].ToLowerInvariant()
        : Quoted(values[^1]);

    private static string Quoted(string text) =>
        $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    private void ReadEnvironment()
    {
        Dictionary<string, Option> options = _options.ToDictionary(pair => VariableOf(pair.Key), pair => pair.Value);
        foreach (DictionaryEntry entry in Environment.GetEnvironmentVariables())
        {
            (string name, string value) = ((string)entry.Key, (string?)entry.Value ?? "");
            if (!name.StartsWith(Prefix, StringComparison.Ordinal) || value.Trim() == "")
            {
                continue;
            }

            if (options.TryGetValue(name, out Option? option))
            {
                string[] values = IsList(option)
                    ? value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    : [value];
                Take(option, new TypedSetting(KeyOf(option), values, name));
            }
            else if (!name.Split('_').Any(word => word is "PORT" or "SERVICE" or "TEST"))
            {
                // Kubernetes sets variables with the first two words for a service called x2stream.
                ReportUnknown(name);
            }
        }
    }

    /// <summary>A near miss is a slip. Anything else may be meant for another command, or for a script.</summary>
    private void ReportUnknown(string variable)
    {
        string complaint = $"The variable {variable} is no setting of `{_command.Name}`.";
        IEnumerable<string> names = _options.Keys.Select(key => VariableOf(key)[Prefix.Length..]);

        // The prefix that all share would make every name look near.
        string suggestion = Spelling.Suggest(variable[Prefix.Length..], names)
            .Replace("mean ", $"mean {Prefix}", StringComparison.Ordinal);
        _warnings.Add(suggestion == "" ? complaint : throw new UsageException(complaint + suggestion));
    }

    private void ReadFile(string path)
    {
        HashSet<string> seen = [];
        foreach (TypedSetting setting in ConfigFile.Read(path))
        {
            string key = Spelling.Find(setting.Key, _options.Keys) ?? throw new UsageException(
                $"{setting.Origin}: there is no setting '{setting.Key}'."
                + Spelling.Suggest(setting.Key, _options.Keys));
            if (!seen.Add(key))
            {
                throw new UsageException($"{setting.Origin}: {key} is set twice.");
            }

            Take(_options[key], setting);
        }
    }

    /// <summary>Checks the setting even where a higher layer hides it, since that layer may go away.</summary>
    private void Take(Option option, TypedSetting setting)
    {
        string? problem = setting.Values.Any(string.IsNullOrWhiteSpace) ? $"{setting.Key} is empty."
            : setting.Values.Length != 1 && !IsList(option) ? $"{setting.Key} takes one value, not a list."
            : option.ValueType == typeof(bool) && !bool.TryParse(setting.Values[0], out _)
                ? $"{setting.Key} takes true or false."
            : _command.Parse([.. ArgumentsOf(option, setting)]).Errors
                .FirstOrDefault(error => error.SymbolResult is not OptionResult { Implicit: true })?.Message;
        _chosen.TryAdd(option, problem is null ? setting : throw new UsageException($"{setting.Origin}: {problem}"));
    }
}
