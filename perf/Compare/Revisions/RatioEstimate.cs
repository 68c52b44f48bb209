using X2Stream.Compare.Running;

namespace X2Stream.Compare.Revisions;

/// <summary>A ratio of times with its confidence interval.</summary>
internal sealed record RatioEstimate(double Ratio, double Low, double High)
{
    /// <summary>
    /// The Hodges-Lehmann estimate over the logarithms of paired ratios, with the exact interval of Wilcoxon's
    /// signed-rank test. It assumes only that noise strikes both sides alike, so a few stalled runs do not move it.
    /// </summary>
    /// <param name="ratios">One for each pair of runs.</param>
    /// <param name="risk">The chance that the true ratio lies beyond one given end of the interval.</param>
    public static RatioEstimate Of(IEnumerable<double> ratios, double risk)
    {
        double[] logs = [.. ratios.Select(ratio => Math.Log(ratio))];
        double[] means = [.. logs.SelectMany((a, index) => logs.Skip(index).Select(b => (a + b) / 2))];
        Array.Sort(means);
        int cut = CriticalRankSum(logs.Length, risk);
        double ratio = Math.Exp(Series.Median(means));
        return cut < 0
            ? new(ratio, 0, double.PositiveInfinity)
            : new(ratio, Math.Exp(means[cut]), Math.Exp(means[^(cut + 1)]));
    }

    /// <summary>The largest rank sum that chance stays within at most that often; -1 with too few pairs.</summary>
    public static int CriticalRankSum(int pairs, double risk)
    {
        // By chance alone, each rank is in the sum or not as a coin falls.
        double[] chances = new double[(pairs * (pairs + 1) / 2) + 1];
        chances[0] = 1;
        for (int rank = 1; rank <= pairs; rank++)
        {
            for (int sum = rank * (rank + 1) / 2; sum >= 0; sum--)
            {
                chances[sum] = (chances[sum] + (sum >= rank ? chances[sum - rank] : 0)) / 2;
            }
        }

        double tail = 0;
        return chances.TakeWhile(chance => (tail += chance) <= risk).Count() - 1;
    }
}
