using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Settings;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Cli.Histories;

/// <summary>The flags that say where a history is, and for how long it keeps its rows.</summary>
internal sealed class HistoryFlags
{
    /// <summary>A temporary folder may lie in memory, or share a small disk.</summary>
    private const long TemporaryBytes = 1L << 30;

    private static readonly HistoryOptions Usual = new();

    private readonly Option<string>
        _folder = Flag.Text("--history", "dir", "The history: a folder that keeps the tables as Parquet."),
        _zone = Flag.Text("--time-zone", "name", "The zone of days and times. [default: the history's, at first UTC]");

    private readonly Option<TimeSpan?>
        _keepRows = Duration.Option("--history-keep-rows", "How long it keeps each row.", Usual.KeepRows),
        _keepHours = Duration.Option("--history-keep-hours", "How long it keeps hourly sums.", Usual.KeepHours),
        _keepDays = Duration.Option("--history-keep-days", "How long it keeps daily sums.", Usual.KeepDays);

    private readonly Option<int?> _windows = new("--history-windows")
    {
        Description = "The same as --history-keep-rows, in windows.",
        HelpName = "n",
    };

    private readonly Option<long?> _size =
        Flag.Size("--history-size", "Beyond this size its oldest rows go early.", Usual.MaxBytes);

    /// <summary>Those of a command that only reads.</summary>
    public Option[] Reading => [_folder, _zone];

    public Option[] All => [.. Reading, _keepRows, _keepHours, _keepDays, _windows, _size];

    public string? Folder(ParseResult parsed) => parsed.TextOf(_folder);

    public string RequiredFolder(ParseResult parsed) =>
        Folder(parsed) ?? throw new UsageException($"{parsed.CommandResult.Command.Name} needs {_folder.Name} DIR.");

    public TimeZoneInfo? Zone(ParseResult parsed) => parsed.TextOf(_zone) is not { } name ? null
        : Calendar.FindZone(name) ?? throw new UsageException(
            $"{_zone.Name}: '{name}' is no time zone here. Write its IANA name, as Europe/Berlin; that needs tzdata.");

    /// <param name="parsed">The flags.</param>
    /// <param name="window">The length of the windows; null for the history's own.</param>
    /// <param name="usualFolder">The folder if no flag names one; null for a temporary one.</param>
    public HistoryTarget Read(ParseResult parsed, TimeSpan? window, string? usualFolder = null)
    {
        int? windows = parsed.GetValue(_windows);
        if (windows < 2)
        {
            throw new UsageException($"{_windows.Name} must be at least 2.");
        }

        string? folder = Folder(parsed) ?? usualFolder;
        double? minutes = windows * (window?.TotalMinutes ?? 1);
        return new HistoryTarget(folder, new HistoryOptions
        {
            Window = window,
            Zone = Zone(parsed),
            KeepRows = parsed.PositiveOf(_keepRows)
                ?? TimeSpan.FromMinutes(Math.Min(minutes ?? Usual.KeepRows.TotalMinutes, Usual.KeepDays.TotalMinutes)),
            KeepHours = parsed.PositiveOf(_keepHours) ?? Usual.KeepHours,
            KeepDays = parsed.PositiveOf(_keepDays) ?? Usual.KeepDays,
            MaxBytes = parsed.GetValue(_size) ?? (folder is null ? TemporaryBytes : Usual.MaxBytes),
        })
        { IsAskedFor = Folder(parsed) is not null };
    }
}
