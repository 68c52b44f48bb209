using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A share of a relation's handovers, which a target that is silent or failing explains.</summary>
internal abstract class RelationRule(Threshold limit, params FindingKind[] kinds)
    : ShareRule(Signal.Handovers, limit, kinds)
{
    /// <summary>Whether the target cell or its site is named where several relations suffer.</summary>
    protected virtual bool BlamesTarget => false;

    public override IEnumerable<FindingKey> Roots(Review review, Subject subject)
    {
        CellId target = subject.Scope == Scope.Relation ? subject.OtherCell : subject.Cell;
        Subject cell = Subject.Of(target), site = Subject.Of(target.IsNone ? subject.Enb : review.EnbOf(target));
        FindingKey[] roots =
        [
            new(FindingKind.SilentCell, site), new(FindingKind.SilentCell, cell),
            new(FindingKind.LowSuccessRate, site), new(FindingKind.LowSuccessRate, cell),
            new(Name, site), new(Name, cell),
        ];
        return roots.Where(root => root != new FindingKey(Name, subject));
    }

    /// <summary>The subject as in "handovers from A to B", "to B" or "to the cells of B".</summary>
    protected static string Way(Review review, Subject subject) => subject.Scope switch
    {
        Scope.Relation => $"from {review.NameOf(subject.Cell)} to {review.NameOf(subject.OtherCell)}",
        Scope.Cell => $"to {review.NameOf(subject.Cell)}",
        _ => $"to the cells of {subject.Enb}",
    };

    protected override (Subject Subject, Subject Parent) Place(Review review, in ObservationEvent observation) =>
        (observation.Subject, BlamesTarget ? Subject.Of(observation.Subject.OtherCell) : default);
}
