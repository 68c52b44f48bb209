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

    /// <summary>Puts the line or variable before a complaint that names a setting by its flag.</summary>
    public string Locate(string complaint) =>
        complaint.Split(' ', ':', ',', '.', ';').Select(word => _chosen.FirstOrDefault(pair => pair.Key.Name == word))
            .FirstOrDefault(pair => pair.Key is not null && pair.Value.Origin != pair.Key.Name).Value is { } setting
            ? $"{setting.Origin}: {complaint}"
            : complaint;

    /// <summary>The keys whose values are not the same in both.</summary>
    public IEnumerable<string> KeysThatDifferFrom(LayeredSettings other) =>
        _options.Where(pair => !ValuesOf(pair.Value).SequenceEqual(other.ValuesOf(pair.Value)))
            .Select(pair => pair.Key);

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

    private string[] ValuesOf(Option option) => _chosen.GetValueOrDefault(option)?.Values ?? [];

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
        foreach (TypedSetting setting in ConfigFile.Read(path, KeyMeantBy))
        {
            if (!seen.Add(setting.Key))
            {
                throw new UsageException($"{setting.Origin}: {setting.Key} is set twice.");
            }

            Take(_options[setting.Key], setting);
        }
    }

    private string KeyMeantBy(string typed, string origin) =>
        Spelling.Find(typed.Replace('.', '-'), _options.Keys)
        ?? throw new UsageException($"{origin}: there is no setting '{typed}'.{Suggest(typed)}");

    /// <summary>The key that is spelt most alike, or else the one whose help has most of the typed words.</summary>
    private string Suggest(string typed)
    {
        if (Spelling.Suggest(typed, _options.Keys) is not "" and string alike)
        {
            return alike;
        }

        string[] words = [.. typed.Split('.', '-', '_').Where(word => word.Length > 2)];
        int Found(string? text) => words.Count(word => $"{text}".Contains(word, StringComparison.OrdinalIgnoreCase));
        int Score(Option option) => (2 * Found(option.Name)) + Found(option.HelpName) + Found(option.Description);
        return _options.Values.MaxBy(Score) is { } best && Score(best) > 0
            ? $" Did you mean {KeyOf(best)}?"
            : $" `x2stream {_command.Name} --help` lists them.";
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
