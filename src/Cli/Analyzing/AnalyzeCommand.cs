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

    public AnalyzeCommand()
        : base("analyze",
        $"Read captures to their end, write the tables (by default to ./{UsualFolder}) and print a summary.")
    {
        Add(_captures);
        Add(_report);
        Array.ForEach([.. _flags.All, .. _history.All], Add);
        SetAction(parsed =>
        {
            AnalysisOptions options = _flags.Read(parsed);
            HistoryTarget history = _history.Read(parsed, options.Window);
            options = options is { OutputFolder: null, KafkaBrokers: null } && history.Folder is null
                ? options with { OutputFolder = UsualFolder }
                : options;
            return CaptureAnalysis.Run(parsed.GetRequiredValue(_captures), options, history, parsed.GetValue(_report));
        });
    }
}
