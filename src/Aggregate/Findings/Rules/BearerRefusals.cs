using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Handovers that complete without a bearer. The detail is its QCI above the 16 bits of the cause.</summary>
internal sealed class BearerRefusals() : RelationRule(new("bearer_refusals", 3, 0.1, 90), FindingKind.BearerRefusals)
{
    protected override bool BlamesTarget => true;

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.BearerRefusals], observation[Measure.Total] - observation[Measure.Bad]);

    protected override Reason ReasonOf(in ObservationEvent observation) =>
        new(new Cause((ushort)observation.Detail), Outcome.Unknown);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long refused, long total, _) = finding.Evidence;
        (string way, long qci) = (Way(review, finding.Key.Subject), suspicion.Detail >> 16);
        return new($"bearers refused in handovers {way}",
            $"{Percent(refused, total)} of handovers {way} lose a bearer ({refused} of {total}), "
            + $"lately of QCI {qci}, mainly for {suspicion.MainReason}.",
            "Whether the target has that QCI configured and licensed, and its admission limits for it.",
            new()
            {
                ["completed"] = total,
                ["partially_admitted"] = refused,
                ["qci"] = qci,
                ["main_cause"] = suspicion.MainReason.ToString(),
            });
    }
}
