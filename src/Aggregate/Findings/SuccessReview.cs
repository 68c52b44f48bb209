using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>Judges a relation's success rate. docs/findings.md states these rules.</summary>
internal static class SuccessReview
{
    public const double LowRate = 0.90;

    private const int FewestAttempts = 10, FewestFailures = 5, FewestEarlierAttempts = 20, RecoveryPeriods = 5;
    private const double OrdinaryFailureShare = 0.03, SmallestDrop = 0.08, RecoveredRate = 0.95;

    /// <summary>
    /// Tries each number of recent periods, and gives the figures of the one that shows a fault most surely.
    /// </summary>
    public static bool FindsFault(in RelationTrend trend, out VerdictEvent verdict, out int periods)
    {
        (verdict, periods) = (default, 0);
        int allAttempts = trend.Attempts.Sum() + trend.PastAttempts,
            allFailures = trend.Failures.Sum() + trend.PastFailures;
        double lowestBound = 1;
        for (int recent = 1, attempts = 0, failures = 0; recent <= Horizon.Periods && allFailures >= FewestFailures;
            recent++)
        {
            attempts += trend.Attempts[recent - 1];
            failures += trend.Failures[recent - 1];
            if (attempts < FewestAttempts || failures < FewestFailures
                || !Confidence.Exceeds(failures, attempts, OrdinaryFailureShare))
            {
                continue;
            }

            int earlierAttempts = allAttempts - attempts, earlierFailures = allFailures - failures;
            double bound = Confidence.Upper(attempts - failures, attempts);
            bool dropped = HasDropped(failures, attempts, earlierFailures, earlierAttempts);
            if ((dropped || bound < LowRate) && bound < lowestBound)
            {
                (lowestBound, periods) = (bound, recent);
                verdict = new VerdictEvent
                {
                    Finding = dropped ? FindingKind.SuccessRateDrop : FindingKind.LowSuccessRate,
                    Count = attempts - failures,
                    Total = attempts,
                    EarlierCount = earlierAttempts - earlierFailures,
                    EarlierTotal = earlierAttempts,
                    MainCause = trend.MainReason.Cause,
                    MainOutcome = trend.MainReason.Outcome,
                };
            }
        }

        return periods > 0;
    }

    /// <summary>On recovery the bad periods are forgotten, so that they cannot open the finding again.</summary>
    public static bool FindsRecovery(ref RelationTrend trend)
    {
        int attempts = trend.Attempts.Sum(RecoveryPeriods), failures = trend.Failures.Sum(RecoveryPeriods);
        if (trend.Failures.Sum() > 0 && (attempts < FewestAttempts || attempts - failures < RecoveredRate * attempts))
        {
            return false;
        }

        RelationTrend recent = trend;
        recent.Attempts.Keep(RecoveryPeriods);
        recent.Failures.Keep(RecoveryPeriods);
        recent.PingPongs.Keep(RecoveryPeriods);

        // Soon after a drop, the good periods before it still lift the rate of the five.
        bool recovered = !FindsFault(recent, out _, out _);
        trend = recovered ? recent : trend;
        return recovered;
    }

    private static bool HasDropped(int failures, int attempts, int earlierFailures, int earlierAttempts)
    {
        double earlier = (double)earlierFailures / Math.Max(1, earlierAttempts);
        return earlierAttempts >= FewestEarlierAttempts && earlier <= 1 - LowRate
            && ((double)failures / attempts) - earlier >= SmallestDrop
            && Confidence.Exceeds(failures, attempts, earlier + 0.01);
    }
}
