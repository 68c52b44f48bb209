using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>One relation's recent history, and which of its findings are open.</summary>
internal struct RelationTrend
{
    /// <summary>Beyond this the past is halved, so that the baseline follows slow change.</summary>
    private const int LongestBaseline = 2000;

    public Horizon Attempts, Failures, PingPongs, Reestablishments;

    /// <summary>What has fallen off the horizon.</summary>
    public int PastAttempts, PastFailures;
    public FindingKind SuccessFinding;
    public bool IsFailing, IsPingPonging, IsMissing;

    private InlineArray3<Reason> _reasons;

    public readonly Reason MainReason
    {
        get
        {
            Reason main = default;
            foreach (Reason reason in _reasons)
            {
                main = reason.Count > main.Count ? reason : main;
            }

            return main;
        }
    }

    /// <summary>
    /// Keeps the most frequent reasons: a new one takes over the rarest with its count (space-saving).
    /// </summary>
    public void AddReason(Outcome outcome, Cause cause, int count)
    {
        Span<Reason> reasons = _reasons;
        int chosen = 0;
        for (int i = 0; i < reasons.Length; i++)
        {
            if (reasons[i].Outcome == outcome && reasons[i].Cause == cause)
            {
                chosen = i;
                break;
            }

            chosen = reasons[i].Count < reasons[chosen].Count ? i : chosen;
        }

        reasons[chosen] = new Reason(reasons[chosen].Count + count, cause, outcome);
    }

    public void NextPeriod()
    {
        int attempts = Attempts.Shift(), failures = Failures.Shift();
        PingPongs.Shift();
        Reestablishments.Shift();
        if (!IsFailing)
        {
            int halvings = PastAttempts > LongestBaseline ? 1 : 0;
            PastAttempts = (PastAttempts >> halvings) + attempts;
            PastFailures = (PastFailures >> halvings) + failures;
        }

        foreach (ref Reason reason in (Span<Reason>)_reasons)
        {
            reason = reason with { Count = reason.Count - ((reason.Count + 4) / 8) };
        }
    }

    public readonly record struct Reason(int Count, Cause Cause, Outcome Outcome);
}
