using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Findings;

/// <summary>So many bad of so many, where a share of <paramref name="Tolerated"/> is no fault.</summary>
internal readonly record struct Trial(int Bad, int Total, double Tolerated)
{
    /// <summary>The logarithm of how much likelier it is if the odds are so many times the tolerated ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weigh(double oddsRatio) =>
        (Bad * Math.Log(oddsRatio)) - (Total * Math.Log(1 + (Tolerated * (oddsRatio - 1))));
}

/// <summary>
/// A trial as each kind of fault weighs it, which serves the tests of its subject and of all its roots.
/// </summary>
internal readonly struct Likelihoods(Trial trial)
{
    /// <summary>The odds of the slightest fault that is looked for, over those tolerated: 17 % against 10 %.</summary>
    public const double SlightOdds = 1.85;

    private const double ClearOdds = 5, NearTotalOdds = 80, BurstOdds = 14;

    public readonly Trial Trial = trial;

    /// <summary>The logarithms of the ratios.</summary>
    public readonly double
        Slight = trial.Weigh(SlightOdds), Clear = trial.Weigh(ClearOdds), NearTotal = trial.Weigh(NearTotalOdds);

    /// <summary>The ratio itself. Beyond this bound it would overflow, and any bar has been passed.</summary>
    public readonly double Burst = Math.Exp(Math.Min(trial.Weigh(BurstOdds), 500));
}

/// <summary>The trials since a time, and the logarithm of their likelihood ratio.</summary>
internal readonly record struct Run(double Score, long Since, long Bad, long Total);

/// <summary>
/// Page's CUSUM test of a share, for four kinds of fault at once: slight, clear, near total, and in bursts. Evidence
/// adds up however slowly it comes, and only good trials take from it.
/// </summary>
internal struct SequentialTest
{
    /// <summary>Bursts are a Markov process, in which they take this share of the time and last some minutes.</summary>
    private const double ShareOfBursts = 0.2, BurstMemory = 4 * AnalysisSettings.Minute;

    public InlineArray4<Run> Runs;

    /// <summary>The time of the last trial, and how likely a burst was then if there are bursts.</summary>
    public long Time;
    public double InBurst;

    /// <summary>That of <see cref="Best"/>.</summary>
    public readonly double Score => double.MaxNative(
        double.MaxNative(Runs[0].Score, Runs[1].Score), double.MaxNative(Runs[2].Score, Runs[3].Score));

    /// <summary>The run that speaks most for a fault.</summary>
    public readonly Run Best
    {
        get
        {
            Run best = default;
            foreach (Run run in Runs)
            {
                best = run.Score > best.Score ? run : best;
            }

            return best;
        }
    }

    public void Add(in Likelihoods weighed, long time)
    {
        double kept = Time == 0 ? 0 : Time == time ? 1 : Math.Exp((Time - time) / BurstMemory);
        double expected = ShareOfBursts + (kept * (InBurst - ShareOfBursts)), burst = expected * weighed.Burst;
        double either = burst + Math.Max(1 - expected, 1e-9);
        (Time, InBurst) = (time, burst / either);
        ReadOnlySpan<double> weights = [weighed.Slight, weighed.Clear, weighed.NearTotal, Math.Log(either)];
        for (int i = 0; i < weights.Length; i++)
        {
            Run run = Runs[i].Score > 0 ? Runs[i] : new Run { Since = time };
            Runs[i] = run.Score + weights[i] is > 0 and var score
                ? new Run(score, run.Since, run.Bad + weighed.Trial.Bad, run.Total + weighed.Trial.Total)
                : default;
        }
    }
}
