using System.CommandLine;
using System.Globalization;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Dashboard;
using X2Stream.Dashboard.Queries;
using X2Stream.History.Layout;
using Calendar = X2Stream.History.Layout.Calendar;

namespace X2Stream.Cli.Histories;

internal sealed class ReportCommand : Command
{
    private readonly HistoryFlags _history = new();
    private readonly Option<string> _day = Flag.Text(
        "--day", "date", "As 2026-03-29, yesterday or today. [default: the history's newest day before today]");
    private readonly Option<int?> _days =
        new("--days") { Description = "How many days it covers, up to that one. [default: 1]", HelpName = "n" };
    private readonly Option<string> _out = new("--out", "-o")
    {
        Description = "The file, or - for standard output. [default: x2stream-DATE.html]",
        HelpName = "file",
    };

    public ReportCommand()
        : base("report", "Write the self-contained HTML report for a day of a history, and print its path.")
    {
        Array.ForEach([.. _history.Reading, _day, _days, _out], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        string folder = _history.RequiredFolder(parsed);
        TimeZoneInfo? zone = _history.Zone(parsed);
        int days = parsed.GetValue(_days) ?? 1;
        if (days is < 1 or > 3660)
        {
            throw new UsageException($"{_days.Name} must be from 1 to 3660.");
        }

        using var source =
            new PageSource(folder, Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))))
            {
                Zone = zone,
            };
        (Calendar calendar, List<Period> held) = source.Read(snapshot =>
            (zone is null ? snapshot.Calendar : new Calendar(zone), Holdings.Of(snapshot).Periods));
        Period day = DayOf(parsed.TextOf(_day), calendar, held);
        Period period = Period.All.Intersect(day with { From = calendar.AddDays(day.From, 1 - days) });
        string date = calendar.DateOf(day.From), path = parsed.TextOf(_out) ?? $"x2stream-{date}.html";
        if (!held.Exists(period.Overlaps))
        {
            throw new IOException($"The history {folder} has nothing of {date}." + (held is []
                ? ""
                : $" It reaches from {calendar.DateOf(held[0].From)} to {calendar.DateOf(held[^1].To - 1)}."));
        }

        if (path == "-")
        {
            using Stream output = Console.OpenStandardOutput();
            Report.Write(source, period, output);
        }
        else
        {
            Report.Write(source, period, path);
            Terminal.Print($"{Path.GetFullPath(path)}\n");
        }

        return ExitCode.Success;
    }

    private Period DayOf(string? text, Calendar calendar, List<Period> held)
    {
        Period today = calendar.DayOf(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() * 1000);
        return text switch
        {
            null => held.FindLast(period => period.From < today.From) is { IsEmpty: false } last
                ? calendar.DayOf(Math.Min(last.To, today.From) - 1)
                : today,
            "today" => today,
            "yesterday" => calendar.DayOf(today.From - 1),
            _ when DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out DateOnly date)
                && date.Year is >= 1970 and < 9000 => calendar.Day(date),
            _ => throw new UsageException($"{_day.Name}: '{text}' is no date. Write 2026-03-29, yesterday or today."),
        };
    }
}
