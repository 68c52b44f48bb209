using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

internal sealed class FailingAdditions()
    : AnchorRule(Signal.Additions, new("sgnb_addition_failures", 10, 0.1, 90), FindingKind.SgnbAdditionFailures)
{
    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long failed, long total, _) = finding.Evidence;
        (string where, Reason reason) = (Where(review, finding.Key.Subject), suspicion.MainReason);
        return new($"failing SgNB additions {where}",
            $"{Percent(failed, total)} of SgNB additions {where} fail ({failed} of {total}), mainly for {reason}.",
            reason.Outcome == Outcome.Rejected
                ? "The state and load of the NR cells, and the anchor's NR neighbour relations."
                : "The X2 transport to the en-gNB, and the B1 threshold against NR coverage.",
            new() { ["attempts"] = total, ["completed"] = total - failed, ["main_cause"] = reason.ToString() });
    }
}
