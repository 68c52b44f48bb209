using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that lose the target just after a handover, and come back in the source.</summary>
internal sealed class TooEarly() : RelationRule(new("too_early", 2, 0.1, 90), FindingKind.TooEarly)
{
    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.TooEarly], observation[Measure.Total]);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long reports, long total, _) = finding.Evidence;
        string way = Way(review, finding.Key.Subject);
        return A3Advice.Later(review, finding.Key.Subject, new(
            $"too early handovers {way}",
            $"{Percent(reports, total)} of handovers {way} are reported as too early ({reports} of {total}).",
            "The source's time to trigger and cell offset for this neighbour, and whether the target overshoots.",
            new() { ["reports"] = reports, ["attempts"] = total }));
    }
}
