using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that come back in a cell which the one that they lost neither lists nor hands over to.</summary>
internal sealed class MissingNeighbours() : RelationRule(TooLate.Limit, FindingKind.MissingNeighbour)
{
    public override IEnumerable<Threshold> Thresholds => [];

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.Unlisted], observation[Measure.Unlisted] + observation[Measure.Seen]);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long lost, long total, _) = finding.Evidence;
        (string cell, string other) =
            (review.NameOf(finding.Key.Subject.Cell), review.NameOf(finding.Key.Subject.OtherCell));
        return new($"UEs of {cell} going to {other} without it being listed",
            $"{cell} does not list {other} as a neighbour, yet {lost} of its UEs lost their link and came back there.",
            "Add the relation, or find why ANR does not: a blacklist, a full list or a confused PCI.",
            new() { ["attempts"] = total - lost, ["reestablishments"] = lost });
    }
}
