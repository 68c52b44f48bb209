using System.CommandLine;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Revisions;

internal sealed class RevisionCommand : Command
{
    private readonly SharedOptions _shared;

    private readonly Argument<string> _revision = new("revision")
    {
        Description = "The baseline: a git revision, or the path of an executable.",
    };

    private readonly Option<int> _mostPairs = SharedOptions.Count(
        "--max-pairs", SlowdownTest.UsualMostPairs, SlowdownTest.FewestPairs, 1000, "When to leave an answer unclear.");

    public RevisionCommand()
        : base("revision", "Compare the working tree with a git revision, and fail on a slowdown beyond the noise.")
    {
        _shared = new SharedOptions(this);
        Add(_revision);
        Add(_mostPairs);
        SetAction(Run);
    }

    private static string ExecutableOf(string revision, Workspace workspace)
    {
        if (File.Exists(revision))
        {
            return Path.GetFullPath(revision);
        }

        string commit = Checkout.CommitOf(revision);
        return Checkout.ExecutableIn(
            workspace.Cached($"commit-{commit}", path => Checkout.PublishCommit(commit, path)));
    }

    private static string[] Line(Series series, long messages) =>
    [
        series.Name, $"{series.Samples.Count}", $"{series.Seconds:F3}",
        $"{series.Samples.Min(run => run.Seconds):F3} to {series.Samples.Max(run => run.Seconds):F3}",
        $"{messages / series.Seconds:N0}", $"{series.PeakMib:F0}",
    ];

    private static string Describe(RatioEstimate estimate) =>
        $"{estimate.Ratio:F3} times the baseline's time (from {estimate.Low:F3} to {estimate.High:F3})";

    private int Run(ParseResult parsed)
    {
        Workspace workspace = _shared.Open(parsed);
        string revision = parsed.GetRequiredValue(_revision), old = ExecutableOf(revision, workspace);
        var baseline = new Series("baseline", () => workspace.Analyze(workspace.Capture, [old]));
        var candidate = new Series("candidate", () => workspace.Analyze(workspace.Capture));

        baseline.Run();
        long messages = workspace.MessagesAnalysed;
        candidate.Run();
        if (workspace.MessagesAnalysed != messages)
        {
            throw new InvalidDataException(
                $"The baseline finds {messages} messages and the candidate {workspace.MessagesAnalysed}, "
                + "so their times cannot be compared.");
        }

        (Verdict verdict, RatioEstimate estimate) = SlowdownTest.Run(
            baseline, candidate, parsed.GetValue(_mostPairs),
            soFar => Console.Error.WriteLine($"{baseline.Samples.Count} pairs: {Describe(soFar)}"));

        Results.Print(
        [
            ["", "Runs", "Median s", "Range s", "Messages/s", "Peak MiB"],
            Line(baseline, messages),
            Line(candidate, messages),
        ]);
        Console.WriteLine($"\nThe candidate takes {Describe(estimate)}: " + verdict switch
        {
            Verdict.Slower => "SLOWER.",
            Verdict.Faster => "faster.",
            Verdict.NotSlower => "no slowdown.",
            _ => "UNCLEAR. No slowdown shows beyond the noise, but none is ruled out; raise --max-pairs.",
        });
        var results =
            new { revision, workspace.Executable, workspace.Capture, messages, verdict, estimate, baseline, candidate };
        Results.Write(_shared.JsonPath(parsed, workspace), results);
        return verdict == Verdict.Slower ? Program.TooSlow : Program.Passed;
    }
}
