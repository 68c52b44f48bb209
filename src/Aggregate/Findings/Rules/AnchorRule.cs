using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// A share of EN-DC at an anchor cell, whose root is the en-gNB or, where that is unknown, the master eNB.
/// </summary>
internal abstract class AnchorRule(Signal signal, Threshold limit, FindingKind kind) : ShareRule(signal, limit, kind)
{
    protected static string Where(Review review, Subject subject) =>
        subject.Scope == Scope.Cell ? $"at the anchor {review.NameOf(subject.Cell)}"
        : subject.Enb.IsGnb ? $"at the en-gNB {subject.Enb}"
        : $"at several anchors of {subject.Enb}";

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.Bad], observation[Measure.Total]);

    protected override (Subject Subject, Subject Parent) Place(Review review, in ObservationEvent observation)
    {
        (CellId anchor, NodeId gnb) = (observation.Subject.Cell, observation.Subject.OtherEnb);
        return (Subject.Of(anchor), Subject.Of(gnb.IsNone ? review.EnbOf(anchor) : gnb));
    }
}
