using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// A cell that is strong far beyond its neighbours. Far is counted in the sites that lie between, so that it means the
/// same in town and country.
/// </summary>
internal sealed class Overshoots() : ReportRule(Signal.FarCell, new("overshoot", 10, 0.1, 90), FindingKind.Overshoot)
{
    /// <summary>
    /// On an even grid these are the third ring of sites and the sixth. Some cell of every PCI lies about that far
    /// away, so beyond it the nearest is no likelier than one that the inventory lacks.
    /// </summary>
    public const int FewestBetween = 6, MostBetween = 30;

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (CellId far, var hearer) = (finding.Key.Subject.Cell, new CellId(suspicion.Detail));
        double? km = review.Inventory.DistanceKm(far, hearer) is { } exact ? Math.Round(exact, 1) : null;
        return new($"the overshoot of {review.NameOf(far)}",
            $"{review.NameOf(far)} is heard far beyond its neighbours, last in {review.NameOf(hearer)}"
            + (km is null ? "" : $" at {km} km") + $": within 6 dB or stronger in {ShareOf(finding.Evidence)} there.",
            "Its tilt and power, and that the inventory has its place and no nearer cell with its PCI is left out.",
            new()
            {
                ["distance_km"] = km,
                ["within_6db"] = finding.Evidence.Affected,
                ["samples"] = finding.Evidence.Total,
            })
        {
            Suspect = hearer,
        };
    }
}
