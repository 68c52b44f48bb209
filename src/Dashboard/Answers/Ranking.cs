using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>What "worst" means. The page sorts by the same measures, in figures.js.</summary>
internal static class Ranking
{
    /// <summary>
    /// The lower end of the 95 % Wilson interval of the failure rate: what is surely wrong. The interval is too bold
    /// for a handful of attempts, which many relations have, so one failure is put down to chance.
    /// </summary>
    public static double SureFailureRate(long attempts, long completed)
    {
        const double Z = 1.96;
        double n = attempts, failed = n - completed - 1;
        double margin = Z * Math.Sqrt((failed * (n - failed) / n) + (Z * Z / 4));
        return failed <= 0 ? 0 : (failed + (Z * Z / 2) - margin) / (n + (Z * Z));
    }

    /// <inheritdoc cref="SureFailureRate(long, long)"/>
    public static double SureFailureRate(Tally tally) =>
        SureFailureRate(tally[Ledger.Attempts], tally[Ledger.Completed]);

    /// <summary>The share of the observed time and PRBs that was flagged.</summary>
    public static double FlaggedShare(Tally tally) =>
        tally[Ledger.ObservedPrbMs] == 0 ? 0 : (double)tally[Ledger.FlaggedPrbMs] / tally[Ledger.ObservedPrbMs];

    /// <summary>The keys with the highest scores; ties go to the lower key.</summary>
    public static Key[] Top(IEnumerable<(Key Key, double Score)> scores, int limit) =>
        [.. scores.OrderByDescending(each => each.Score).ThenBy(each => each.Key).Take(limit).Select(each => each.Key)];

    /// <inheritdoc cref="Top(IEnumerable{ValueTuple{Key, double}}, int)"/>
    public static Key[] Top(IEnumerable<KeyValuePair<Key, Tally>> sums, Func<Tally, double> score, int limit) =>
        Top(sums.Select(sum => (sum.Key, score(sum.Value))), limit);
}
