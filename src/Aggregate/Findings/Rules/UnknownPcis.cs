using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A PCI that is strong in a cell which neither lists it, hands over to it, nor shares its eNB.</summary>
internal sealed class UnknownPcis()
    : ReportRule(Signal.UnknownPci, new("unknown_pci", 10, 0.1, 90), FindingKind.UnknownPci)
{
    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        subject.Scope == Scope.Relation ? [new(FindingKind.MissingNeighbour, subject)] : [];

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (int earfcn, int pci) = ((int)(suspicion.Detail >> 32), (int)suspicion.Detail);
        (string cell, CellId nearest) = (review.NameOf(finding.Key.Subject.Cell), finding.Key.Subject.OtherCell);
        return new($"the unknown PCI {pci} in {cell}",
            $"UEs of {cell} hear PCI {pci}, which is none of its known neighbours, within 6 dB or stronger in "
            + ShareOf(finding.Evidence)
            + (nearest.IsNone ? "." : $"; the nearest with it is {review.NameOf(nearest)}."),
            "Have ANR read its cell identity: it may be a missing neighbour, one reached only over S1, or a repeater.",
            new()
            {
                ["pci"] = pci,
                ["earfcn"] = earfcn,
                ["within_6db"] = finding.Evidence.Affected,
                ["samples"] = finding.Evidence.Total,
            });
    }
}
