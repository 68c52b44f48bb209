using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that lose the target just after a handover, and come back in a third cell.</summary>
internal sealed class WrongCell() : RelationRule(new("wrong_cell", 2, 0.1, 90), FindingKind.WrongCell)
{
    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.WrongCell], observation[Measure.Total]);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long reports, long total, _) = finding.Evidence;
        string way = Way(review, finding.Key.Subject);
        return new($"handovers to the wrong cell, {way}",
            $"{Percent(reports, total)} of handovers {way} go to the wrong cell ({reports} of {total}).",
            "Where those UEs come back, in mobility_failures, and the source's cell offsets for both cells.",
            new() { ["reports"] = reports, ["attempts"] = total });
    }
}
