using System.Collections.Concurrent;
using System.Globalization;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>
/// The whole system under faults that a seed chooses. Each row equals the truth, or the output marks it; and no true
/// row is missing unless a gap covers it. X2STREAMTEST_FAULT_SEEDS names other seeds, as <c>7,19</c> or <c>1-200</c>.
/// X2STREAMTEST_FAULT_PROCESSES=1 runs each service as a process. A seed fixes the faults, but not the timing.
/// </summary>
[EndToEnd]
public sealed class FaultTests(ITestOutputHelper output)
{
    /// <summary>A seed mostly waits.</summary>
    private const int AtOnce = 8;

    [Fact]
    public void Each_row_is_true_or_marked_and_none_is_missing_outside_a_gap()
    {
        string ranges = Environment.GetEnvironmentVariable("X2STREAMTEST_FAULT_SEEDS") ?? "1-10,26,27";
        bool asProcesses = Environment.GetEnvironmentVariable("X2STREAMTEST_FAULT_PROCESSES") == "1";
        ConcurrentQueue<int> seeds = new(ranges.Split(',')
            .Select(range => Array.ConvertAll(range.Split('-'), end => int.Parse(end, CultureInfo.InvariantCulture)))
            .SelectMany(ends => Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)));
        ConcurrentDictionary<int, string> failures = [];
        Thread[] threads = [.. Enumerable.Range(0, AtOnce).Select(_ => new Thread(() =>
        {
            while (seeds.TryDequeue(out int seed))
            {
                if (FailureOf(seed, asProcesses) is { } failure)
                {
                    failures[seed] = failure;
                }
            }
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.True(failures.IsEmpty, $"These seeds failed: {string.Join(',', failures.Keys.Order())}\n\n"
            + string.Join("\n\n", failures.OrderBy(failure => failure.Key).Select(failure => failure.Value)));
    }

    private string FailureOf(int seed, bool asProcesses)
    {
        var schedule = new Schedule(seed);
        using var trial = new Trial(schedule, asProcesses);
        string problem;
        try
        {
            var verdict = new Verdict(schedule, trial.Run());
            output.WriteLine($"{schedule}: {verdict}");
            problem = verdict.Problems.Count == 0 ? null : $"{verdict}\n{string.Join('\n', verdict.Problems.Take(6))}";
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            problem = error.ToString();
        }

        return problem is null ? null : $"{schedule}\n{problem}\nThe log:\n{trial.Log}";
    }
}
