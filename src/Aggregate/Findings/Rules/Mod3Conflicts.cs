using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// Two cells whose reference signals fall on the same subcarriers (TS 36.211, 6.10.1.2). Every cell has some such
/// neighbour, so it is a fault only where the two are each other's main overlap.
/// </summary>
internal sealed class Mod3Conflicts() : ReportRule(Signal.SameMod3, new("pci_mod3", 50, 0.1, 90), FindingKind.PciMod3)
{
    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (int earfcn, int pci, int otherPci) =
            ((int)(suspicion.Detail >> 32), (ushort)(suspicion.Detail >> 16), (ushort)suspicion.Detail);
        string both = $"{review.NameOf(finding.Key.Subject.Cell)} and {review.NameOf(finding.Key.Subject.OtherCell)}";
        return new($"the PCIs of {both} being equal modulo 3",
            $"{both} have the PCIs {pci} and {otherPci}, which are equal modulo 3, and one is within 6 dB of the "
            + $"other in {ShareOf(finding.Evidence)}.",
            "Swap one's PCI with another sector's of its site, or lessen the overlap by tilt.",
            new()
            {
                ["pci"] = pci,
                ["other_pci"] = otherPci,
                ["earfcn"] = earfcn,
                ["within_6db"] = finding.Evidence.Affected,
                ["samples"] = finding.Evidence.Total,
            });
    }
}
