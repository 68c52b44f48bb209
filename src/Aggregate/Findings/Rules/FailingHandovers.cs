using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.X2ap;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Handovers that fail more than is tolerated, or than they used to: on a relation, or at a target.</summary>
internal sealed class FailingHandovers() : RelationRule(
    Rate, FindingKind.LowSuccessRate, FindingKind.SuccessRateDrop, FindingKind.Congestion, FindingKind.FailingTarget)
{
    private const int FewestEarlier = 20;

    private static readonly Threshold Rate = new("low_success_rate", 90, 10, 99.9);
    private static readonly Threshold Points = new("success_rate_drop", 1, 0.1, 100);

    public override IEnumerable<Threshold> Thresholds => [Rate, Points];

    protected override Threshold Drop => Points;

    protected override bool BlamesTarget => true;

    public override FindingKind KindOf(Review review, Finding finding)
    {
        if (finding.Key.Subject.Scope != Scope.Relation)
        {
            long lead =
                SuspicionOf(review, finding).Reasons.Sum(each => (LacksResources(each.Key) ? 1L : -1) * each.Count);
            return lead > 0 ? FindingKind.Congestion : FindingKind.FailingTarget;
        }

        Past past = PastOf(review, finding);
        return past.Total >= FewestEarlier && past.Bad <= Tolerated(review) * past.Total
            ? FindingKind.SuccessRateDrop
            : FindingKind.LowSuccessRate;
    }

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.Bad], observation[Measure.Total]);

    protected override double Tolerated(Review review) => 1 - (review[Rate] / 100);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long failed, long total, _) = finding.Evidence;
        Past past = finding.Key.Subject.Scope == Scope.Relation ? PastOf(review, finding) : default;
        Reason reason = suspicion.MainReason;
        string way = Way(review, finding.Key.Subject), rate = Percent(total - failed, total);
        int sources = suspicion.Members.DistinctBy(member => member.Key.Cell).Count();
        string text = finding.Kind switch
        {
            FindingKind.LowSuccessRate when failed == total => $"No handover {way} succeeds (0 of {total})",
            FindingKind.LowSuccessRate => $"Only {rate} of handovers {way} succeed ({total - failed} of {total})",
            FindingKind.SuccessRateDrop => $"Handover success {way} has dropped from "
                + $"{Percent(past.Total - past.Bad, past.Total)} to {rate} ({total - failed} of {total})",
            _ => $"{Percent(failed, total)} of handovers {way} "
                + (finding.Kind == FindingKind.Congestion ? "meet congestion" : "fail")
                + $" ({failed} of {total}, from {sources} cells)",
        };
        return new($"{(finding.Kind == FindingKind.Congestion ? "congestion of" : "failing")} handovers {way}",
            $"{text}, mainly for {reason}.", CheckOf(reason, finding.Key.Subject), new()
            {
                ["attempts"] = total,
                ["completed"] = total - failed,
                ["success_rate_upper_bound"] = Math.Round(Confidence.Upper(total - failed, total), 3),
                ["main_cause"] = reason.ToString(),
                ["earlier_attempts"] = past.Total,
                ["earlier_completed"] = past.Total - past.Bad,
            });
    }

    private static bool LacksResources(Reason reason) => (CauseKind)reason.Cause.Group switch
    {
        _ when reason.Outcome != Outcome.Rejected => false,
        CauseKind.RadioNetwork => (CauseRadioNetwork)reason.Cause.Index
            is CauseRadioNetwork.NoRadioResourcesAvailableInTargetCell or CauseRadioNetwork.NoRadioResourcesAvailable,
        CauseKind.Transport => (CauseTransport)reason.Cause.Index == CauseTransport.TransportResourceUnavailable,
        CauseKind.Misc => (CauseMisc)reason.Cause.Index
            is CauseMisc.ControlProcessingOverload or CauseMisc.NotEnoughUserPlaneProcessingResources,
        _ => false,
    };

    private static string CheckOf(Reason reason, Subject subject) =>
        LacksResources(reason) ? "The target's load, admission limits, licences and backhaul."
        : reason.Outcome == Outcome.Rejected ? "The target's state, and what the source has configured for it."
        : reason.Outcome == Outcome.PreparationTimeout || reason.Cause == Cause.Of(CauseRadioNetwork.TrelocprepExpiry)
            ? "The X2 transport to the target, which does not answer."
        : subject.Scope == Scope.Relation
            ? "Whether the reported PCI is another cell's, and the coverage at the border."
        : "The target's alarms, random access and uplink interference, since UEs do not arrive.";
}
