using System.Text.Json.Nodes;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Cells list two neighbours with one PCI and carrier. The finding is about those two.</summary>
internal sealed class PciConfusions() : PciRule(FindingKind.PciConfusion)
{
    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        [new(FindingKind.PciCollision, subject)];

    protected override bool Concerns(bool isOwn) => !isOwn;

    protected override Description Describe(Review review, string both, Subject pair, SharedPci shared)
    {
        CellId[] confused = [.. shared.Witnesses.OrderBy(cell => cell.Code)];
        string others = confused.Length switch
        {
            1 => "",
            2 => $" and {review.NameOf(confused[1])}",
            _ => $" and {confused.Length - 1} other cells",
        };
        return new($"the PCI confusion of {both}",
            $"{both} both use PCI {shared.Pci} on EARFCN {shared.Earfcn}, so {review.NameOf(confused[0])}{others} "
            + "cannot tell them apart.",
            "Give one of the two another PCI, or remove the relations to the one that is out of reach.",
            new()
            {
                ["pci"] = shared.Pci,
                ["earfcn"] = shared.Earfcn,
                ["second_neighbour"] = pair.OtherCell.ToString(),
                ["confused_cells"] = ArrayOf(confused.Select(cell => (JsonNode)cell.ToString())),
            });
    }
}
