using System.CommandLine;
using X2Stream.Cli.Histories;
using X2Stream.Cli.Options;
using X2Stream.Pipeline;
using X2Stream.Sink.Files;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>How long a service keeps its rows, in files and in its history.</summary>
internal sealed class OutputFlags
{
    private const string UsualFolder = "x2stream-out";

    private static readonly RotationOptions UsualRotation = new();

    private readonly Option<TimeSpan?>
        _rotate = Duration.Option(
            "--rotate-every", "The longest that rows gather in one file.", UsualRotation.RotateEvery),
        _keepFor = Duration.Option("--keep-for", "Delete files of --out that are older.");

    private readonly Option<long?> _keepSize =
        Flag.Size("--keep-size", "Delete the oldest files of --out while all take more.");

    private readonly Option<bool> _noHistory = new("--no-history")
    {
        Description = "Keep no history in --state. A page then shows a temporary one.",
    };

    private readonly HistoryFlags _history = new();

    public Option[] All => [_rotate, _keepFor, _keepSize, .. _history.All, _noHistory];

    /// <summary>Rows that would go nowhere go where those of <c>analyze</c> do.</summary>
    public TableOutputs Read(ParseResult parsed, AnalysisOptions analysis, bool hasPage, string? statePath = null)
    {
        var rotation = new RotationOptions
        {
            RotateEvery = parsed.PositiveOf(_rotate) ?? UsualRotation.RotateEvery,
            KeepFor = parsed.PositiveOf(_keepFor),
            KeepBytes = parsed.GetValue(_keepSize),
        };
        string? inState = statePath is null || parsed.GetValue(_noHistory) ? null : Path.Combine(statePath, "history");
        HistoryTarget history = _history.Read(parsed, analysis.Window, inState);
        bool goNowhere =
            analysis is { OutputFolder: null, KafkaBrokers: null } && !hasPage && _history.Folder(parsed) is null;
        return new TableOutputs(
            goNowhere ? analysis with { OutputFolder = UsualFolder } : analysis, rotation, history, hasPage);
    }
}
