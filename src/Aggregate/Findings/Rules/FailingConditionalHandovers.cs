using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Conditional candidates that are refused or fail. One that the UE did not need is no failure.</summary>
internal sealed class FailingConditionalHandovers()
    : RelationRule(new("conditional_failures", 10, 0.1, 90), FindingKind.ConditionalFailures)
{
    protected override bool BlamesTarget => true;

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.ConditionalFailures], observation[Measure.Conditional]);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long failed, long total, _) = finding.Evidence;
        string way = Way(review, finding.Key.Subject);
        return new($"failing conditional handovers {way}",
            $"{Percent(failed, total)} of conditional handovers {way} fail ({failed} of {total}), "
            + $"mainly for {suspicion.MainReason}.",
            "Whether the target supports conditional handover, and how many candidates it may hold.",
            new() { ["attempts"] = total, ["failed"] = failed, ["main_cause"] = suspicion.MainReason.ToString() });
    }
}
