using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that lose their cell before it hands them over (TS 36.300, 22.4.2.2).</summary>
internal sealed class TooLate() : RelationRule(Limit, FindingKind.TooLate)
{
    public static readonly Threshold Limit = new("too_late", 5, 0.1, 90);

    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        [.. base.Roots(review, subject), new(FindingKind.MissingNeighbour, subject)];

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.TooLate], observation[Measure.TooLate] + observation[Measure.Total]);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long late, long total, _) = finding.Evidence;
        string way = Way(review, finding.Key.Subject);
        return A3Advice.Sooner(review, finding.Key.Subject, new(
            $"too late handovers {way}",
            $"Handovers {way} come too late: {Percent(late, total)} of UEs lose the link first ({late} of {total}).",
            "The source's A3 offset, time to trigger and cell offset for this neighbour, which should trigger sooner.",
            new() { ["reestablishments"] = late, ["attempts"] = total - late }));
    }
}
