using System.CommandLine;
using X2Stream.Soak;

var executable = new Argument<FileInfo>("x2stream") { Description = "The published executable." }.AcceptExistingOnly();
Option<double> minutes = Number("--minutes", "How long the traffic flows.", 20);
Option<double> warmUp = Number("--warm-up", "The minutes in which memory may still rise.", 8);
Option<double> rate = Number("--rate", "X2AP messages a second.", 200_000);
Option<double> enbs = Number("--enbs", "The size of the simulated network.", 1000);
var command = new RootCommand(
    "Streams simulated traffic to `x2stream run` and fails on a drop, a missed rate, or memory that is not flat.")
{
    executable, minutes, warmUp, rate, enbs,
};
command.SetAction(async (parsed, cancellation) =>
{
    var plan = new Plan(
        parsed.GetRequiredValue(executable).FullName, TimeSpan.FromMinutes(parsed.GetValue(minutes)),
        TimeSpan.FromMinutes(parsed.GetValue(warmUp)), parsed.GetValue(rate), (int)parsed.GetValue(enbs));
    if (plan.WarmUp < TimeSpan.Zero || plan.WarmUp >= TimeSpan.FromMinutes(parsed.GetValue(minutes)))
    {
        Console.Error.WriteLine("--warm-up must be less than --minutes.");
        return 2;
    }

    try
    {
        return Verdict.Print(plan, await SoakRun.Measure(plan, cancellation)) ? 0 : 1;
    }
    catch (Exception error) when (error is IOException or HttpRequestException)
    {
        Console.Error.WriteLine($"FAILED: {error.Message}");
        return 1;
    }
});
return await command.Parse(args).InvokeAsync();

static Option<double> Number(string name, string description, double usual) =>
    new(name) { Description = description, DefaultValueFactory = _ => usual };
