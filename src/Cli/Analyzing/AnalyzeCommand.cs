using System.CommandLine;
using X2Stream.Cli.Histories;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;

namespace X2Stream.Cli.Analyzing;

internal sealed class AnalyzeCommand : Command
{
    private const string UsualFolder = "x2stream-out";

    private readonly CaptureArgument _captures = new();
    private readonly AnalysisFlags _flags = new();
    private readonly HistoryFlags _history = new();
    private readonly Option<string> _report =
        Flag.Text("--report", "file.html", "Also write a self-contained HTML report.");

    private readonly Option<string> _config =
        Flag.Text("--config", "file", "Take the thresholds and mutes of a service's config file, and nothing else.");

    public AnalyzeCommand()
        : base("analyze",
        $"Read captures to their end, write the tables (by default to ./{UsualFolder}) and print a summary.")
    {
        Add(_captures);
        Add(_report);
        Array.ForEach([.. _flags.All, _config, .. _history.All], Add);
        SetAction(parsed =>
        {
            AnalysisOptions options = _flags.Read(parsed);
            options = parsed.TextOf(_config) is { } config ? Tune(options, config) : options;
            HistoryTarget history = _history.Read(parsed, options.Window);
            options = options is { OutputFolder: null, KafkaBrokers: null } && history.Folder is null
                ? options with { OutputFolder = UsualFolder }
                : options;
            return CaptureAnalysis.Run(parsed.GetRequiredValue(_captures), options, history, parsed.GetValue(_report));
        });
    }

    /// <summary>The file's other settings would send a capture's rows to the service's outputs.</summary>
    private static AnalysisOptions Tune(AnalysisOptions options, string path)
    {
        ILookup<string, string> values = ConfigFile.Read(path, (key, _) => key.ToLowerInvariant())
            .SelectMany(setting => setting.Values, (setting, value) => (setting.Key, value))
            .ToLookup(each => each.Key, each => each.value);
        if (!values.Contains("threshold") && !values.Contains("mute"))
        {
            Terminal.Warn($"{path} has no threshold and no mute, which are all that analyze takes from it.");
        }

        AnalysisOptions tuned = options with
        {
            Thresholds = [.. values["threshold"], .. options.Thresholds],
            Mutes = [.. values["mute"], .. options.Mutes],
        };
        return tuned.Problem is { } problem ? throw new UsageException($"{path}: {problem}") : tuned;
    }
}
