using System.CommandLine;
using X2Stream.Views;

var executable = new Argument<FileInfo>("x2stream") { Description = "The published executable." }.AcceptExistingOnly();
var folder =
    new Argument<DirectoryInfo>("history") { Description = "A history; a large one is made if it is missing." };
Option<int> cells = Number("--cells", "The cells of the history that is made.", 30_000);
Option<int> days = Number("--days", "Its days.", 30);
Option<int> hourlyDays = Number("--hourly-days", "How many of the last days also have their hours.", 2);
var onlyMake = new Option<bool>("--only-make") { Description = "Measure nothing." };
var command = new RootCommand("Opens each view of a large history in Chromium, and fails on one that is slow or large.")
{
    executable, folder, cells, days, hourlyDays, onlyMake,
};
command.SetAction(async (parsed, _) =>
{
    string path = parsed.GetRequiredValue(folder).FullName;
    if (!Directory.Exists(path))
    {
        using var history = new LargeHistory(path, parsed.GetValue(cells));
        history.Write(parsed.GetValue(days), parsed.GetValue(hourlyDays));
    }

    return parsed.GetValue(onlyMake)
        || await ViewTimes.Print(parsed.GetRequiredValue(executable).FullName, path) ? 0 : 1;
});
return await command.Parse(args).InvokeAsync();

static Option<int> Number(string name, string description, int usual) =>
    new(name) { Description = description, DefaultValueFactory = _ => usual };
