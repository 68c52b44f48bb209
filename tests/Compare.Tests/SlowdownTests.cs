using X2Stream.Compare.Revisions;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Tests;

public class SlowdownTests
{
    private const int Seeds = 200;

    [Theory]
    [InlineData(0.02, 200)]
    [InlineData(0.06, 198)]
    [InlineData(0.12, 196)]
    public void A_slowdown_of_15_percent_is_caught(double jitter, int leastCaught) =>
        Assert.InRange(Verdicts(1.15, jitter).Count(run => run.Verdict == Verdict.Slower), leastCaught, Seeds);

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.06)]
    [InlineData(0.12)]
    public void An_unchanged_tree_passes(double jitter) =>
        Assert.InRange(Verdicts(1, jitter).Count(run => run.Verdict is Verdict.Slower or Verdict.Unclear), 0, 2);

    [Fact]
    public void More_noise_takes_more_runs()
    {
        Assert.Equal(SlowdownTest.FewestPairs, Measure(1.15, new Machine(1, jitter: 0.01, stalls: 0)).Pairs);
        Assert.True(Series.Median(Verdicts(1.15, jitter: 0.12).Select(run => (double)run.Pairs)) >= 40);
    }

    [Fact]
    public void A_faster_tree_is_called_faster() =>
        Assert.Equal(Verdict.Faster, Measure(0.7, new Machine(1, jitter: 0.02)).Verdict);

    [Fact]
    public void Noise_that_hides_the_answer_leaves_it_unclear_at_the_last_pair() =>
        Assert.Equal((Verdict.Unclear, 30), Measure(1.05, new Machine(1, jitter: 1), mostPairs: 30));

    [Fact]
    public void A_machine_that_slows_with_every_run_is_no_slowdown()
    {
        double seconds = 1;
        Sample Run() => new(seconds *= 1.05);
        Assert.Equal(Verdict.NotSlower, SlowdownTest.Run(new Series("a", Run), new Series("b", Run)).Verdict);
    }

    // The one-sided critical values that tables of the signed-rank test give.
    [Theory]
    [InlineData(5, 0.025, -1)]
    [InlineData(6, 0.025, 0)]
    [InlineData(10, 0.025, 8)]
    [InlineData(12, 0.005, 7)]
    [InlineData(20, 0.05, 60)]
    [InlineData(30, 0.005, 109)]
    public void The_critical_rank_sum_is_exact(int pairs, double risk, int expected) =>
        Assert.Equal(expected, RatioEstimate.CriticalRankSum(pairs, risk));

    [Fact]
    public void A_stalled_run_does_not_move_the_estimate() =>
        Assert.Equal(1.1, RatioEstimate.Of([.. Enumerable.Repeat(1.1, 11), 50], risk: 0.01).Ratio, precision: 9);

    private static IEnumerable<(Verdict Verdict, int Pairs)> Verdicts(double ratio, double jitter) =>
        Enumerable.Range(0, Seeds).Select(seed => Measure(ratio, new Machine(seed, jitter)));

    private static (Verdict Verdict, int Pairs) Measure(
        double ratio, Machine machine, int mostPairs = SlowdownTest.UsualMostPairs)
    {
        Series baseline = new("baseline", () => machine.Run(1)), candidate = new("candidate", () => machine.Run(ratio));
        return (SlowdownTest.Run(baseline, candidate, mostPairs).Verdict, baseline.Samples.Count);
    }

    /// <summary>A shared machine: its speed wanders, every run jitters, and some take up to thrice as long.</summary>
    private sealed class Machine(int seed, double jitter, double stalls = 0.08)
    {
        private readonly Random _random = new(seed);
        private double _wander;

        public Sample Run(double seconds)
        {
            _wander = (0.95 * _wander) + (jitter / 2 * Normal());
            double stall = _random.NextDouble() < stalls ? 1 + (2 * _random.NextDouble()) : 1;
            return new Sample(seconds * stall * Math.Exp(_wander + (jitter * Normal())));
        }

        private double Normal() =>
            Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(Math.Tau * _random.NextDouble());
    }
}
