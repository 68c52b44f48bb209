using X2Stream.Compare.Running;

namespace X2Stream.Compare.Revisions;

internal enum Verdict
{
    /// <summary>The noise hides the answer.</summary>
    Unclear,
    NotSlower,
    Faster,
    Slower,
}

/// <summary>Runs two executables in pairs until it is clear whether the candidate is slower.</summary>
internal static class SlowdownTest
{
    public const int FewestPairs = 12, UsualMostPairs = 200;

    /// <summary>Where code happens to lie in memory can cost this much, so less is no slowdown.</summary>
    private const double Tolerated = 1.02;

    /// <summary>A candidate passes only when a slowdown of this size is ruled out.</summary>
    private const double RuledOut = 1.10;

    /// <summary>The chance of a wrong verdict. Each look at the data takes an equal share of it (Bonferroni).</summary>
    private const double Risk = 0.02;

    public static (Verdict Verdict, RatioEstimate Estimate) Run(
        Series baseline, Series candidate, int mostPairs = UsualMostPairs, Action<RatioEstimate>? progress = null)
    {
        int[] looks = [.. Looks(mostPairs)];
        for (int look = 0; ; look++)
        {
            Series.Interleave(looks[look], baseline, candidate);
            var estimate = RatioEstimate.Of(candidate.RatiosTo(baseline), Risk / looks.Length);
            progress?.Invoke(estimate);
            Verdict verdict = estimate switch
            {
                { Low: > Tolerated } => Verdict.Slower,
                { High: < 1 / Tolerated } => Verdict.Faster,
                { High: < RuledOut } => Verdict.NotSlower,
                _ => Verdict.Unclear,
            };
            if (verdict != Verdict.Unclear || look == looks.Length - 1)
            {
                return (verdict, estimate);
            }
        }
    }

    /// <summary>Half as many pairs again each time, and even, so that each side goes first as often.</summary>
    private static IEnumerable<int> Looks(int mostPairs)
    {
        for (int pairs = FewestPairs; pairs < mostPairs; pairs += (pairs + 3) / 4 * 2)
        {
            yield return pairs;
        }

        yield return mostPairs;
    }
}
