using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that bounce between two cells, in both directions together.</summary>
internal sealed class PingPongs() : ShareRule(Signal.Handovers, new("ping_pong", 12, 0.1, 90), FindingKind.PingPong)
{
    public override Severity Severity => Severity.Minor;

    public override IEnumerable<Signal> Signals => [Signal.Handovers, Signal.PairHandovers];

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        observation.Signal == Signal.PairHandovers || observation.Subject.First > observation.Subject.Second
            ? (observation[Measure.PingPongs], observation[Measure.Total] - observation[Measure.Bad])
            : default;

    protected override (Subject Subject, Subject Parent) Place(Review review, in ObservationEvent observation) =>
        (Subject.Pair(observation.Subject.Cell, observation.Subject.OtherCell), default);

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long bounces, long total, _) = finding.Evidence;
        string between =
            $"between {review.NameOf(finding.Key.Subject.Cell)} and {review.NameOf(finding.Key.Subject.OtherCell)}";
        return A3Advice.Widen(review, finding.Key.Subject, new(
            $"ping-pongs {between}",
            $"UEs bounce {between}: {Percent(bounces, total)} of the handovers are ping-pongs ({bounces} of {total}).",
            "The hysteresis and the cell offsets of both directions, which together may leave no margin.",
            new()
            {
                ["completed"] = total,
                ["ping_pongs"] = bounces,
                ["share_lower_bound"] = Math.Round(Confidence.Lower(bounces, total), 3),
            }));
    }
}
