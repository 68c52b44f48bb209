using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A cell lists a neighbour with its own PCI and carrier.</summary>
internal sealed class PciCollisions() : PciRule(FindingKind.PciCollision)
{
    public override Severity Severity => Severity.Critical;

    protected override bool Concerns(bool isOwn) => isOwn;

    protected override Description Describe(Review review, string both, Subject pair, SharedPci shared) => new(
        $"the PCI collision of {both}",
        $"The neighbours {both} both use PCI {shared.Pci} on EARFCN {shared.Earfcn}.",
        "Give one of the two a PCI that no cell within two hops has.",
        new() { ["pci"] = shared.Pci, ["earfcn"] = shared.Earfcn });
}
