using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Dashboard;
using X2Stream.Pipeline;
using X2Stream.Sink.Files;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>How long a service keeps its rows, in files and for the page.</summary>
internal sealed class OutputFlags
{
    private const string UsualFolder = "x2stream-out";

    private static readonly RotationOptions UsualRotation = new();
    private static readonly HistoryOptions UsualHistory = HistoryOptions.Live(default);

    private readonly Option<TimeSpan?>
        _rotate = Duration.Option(
            "--rotate-every", "The longest that rows gather in one file.", UsualRotation.RotateEvery),
        _keepFor = Duration.Option("--keep-for", "Delete files of --out that are older.");

    private readonly Option<long?>
        _keepSize = Flag.Size("--keep-size", "Delete the oldest files of --out while all take more."),
        _historySize = Flag.Size("--history-size", "The memory for those windows.", UsualHistory.MaxBytes);

    private readonly Option<int?> _history = new("--history-windows")
    {
        Description = $"The windows that the page remembers. [default: {UsualHistory.MaxSteps}]",
        HelpName = "n",
    };

    public Option[] All => [_rotate, _keepFor, _keepSize, _history, _historySize];

    /// <summary>Rows that would go nowhere go where those of <c>analyze</c> do.</summary>
    public TableOutputs Read(ParseResult parsed, AnalysisOptions analysis, bool hasPage)
    {
        var rotation = new RotationOptions
        {
            RotateEvery = parsed.PositiveOf(_rotate) ?? UsualRotation.RotateEvery,
            KeepFor = parsed.PositiveOf(_keepFor),
            KeepBytes = parsed.GetValue(_keepSize),
        };
        HistoryOptions history = HistoryOptions.Live(analysis.Window) with
        {
            MaxSteps = parsed.GetValue(_history) ?? UsualHistory.MaxSteps,
            MaxBytes = parsed.GetValue(_historySize) ?? UsualHistory.MaxBytes,
        };
        if (history.MaxSteps < 2)
        {
            throw new UsageException($"{_history.Name} must be at least 2.");
        }

        bool goNowhere = analysis is { OutputFolder: null, KafkaBrokers: null } && !hasPage;
        return new TableOutputs(
            goNowhere ? analysis with { OutputFolder = UsualFolder } : analysis, rotation, hasPage ? history : null);
    }
}
