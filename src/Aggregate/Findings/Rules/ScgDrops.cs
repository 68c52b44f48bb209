using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

internal sealed class ScgDrops() : AnchorRule(Signal.Sessions, new("scg_drops", 5, 0.1, 90), FindingKind.ScgDrops)
{
    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long dropped, long total, _) = finding.Evidence;
        (string where, Reason reason) = (Where(review, finding.Key.Subject), suspicion.MainReason);
        return new($"dropped SgNB sessions {where}",
            $"{Percent(dropped, total)} of SgNB sessions {where} drop ({dropped} of {total}), mainly for {reason}.",
            "The NR uplink's coverage, and the B1 and A2 thresholds that add and release the NR leg.",
            new() { ["sessions"] = total, ["dropped"] = dropped, ["main_cause"] = reason.ToString() });
    }
}
