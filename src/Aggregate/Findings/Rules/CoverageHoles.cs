using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>UEs that lose their link where no cell is strong enough, which no handover could have saved.</summary>
internal sealed class CoverageHoles()
    : ReportRule(Signal.Coverage, new("coverage_hole", 2, 0.1, 90), FindingKind.CoverageHole)
{
    public static readonly Threshold WeakRsrp = new("weak_rsrp_dbm", -115, -140, -80);

    public override IEnumerable<Threshold> Thresholds => [.. base.Thresholds, WeakRsrp];

    public override Severity Severity => Severity.Major;

    /// <summary>A hole between two cells shows from both sides, and is named after the first.</summary>
    public override IEnumerable<FindingKey> Roots(Review review, Subject subject)
    {
        Dictionary<Subject, Suspicion> suspicions = PartOf(review.State.Shares).Suspicions;
        Subject other = Subject.Of(new CellId(suspicions.GetValueOrDefault(subject)?.Detail ?? 0));
        return other != subject && suspicions.GetValueOrDefault(other)?.Detail == subject.First
            && !review.State.Findings.ContainsKey(new(Name, subject))
            ? [new(Name, other)]
            : [];
    }

    protected override Description Describe(Review review, Finding finding, Suspicion suspicion)
    {
        (long lost, long total, _) = finding.Evidence;
        (string cell, var back) = (review.NameOf(finding.Key.Subject.Cell), new CellId(suspicion.Detail));
        return new($"the coverage hole of {cell}",
            $"UEs lose {cell} where neither it nor any neighbour reaches {review[WeakRsrp]} dBm: "
            + $"{Percent(lost, total)} of those that leave it ({lost} of {total})"
            + (back.IsNone ? "." : $", the last towards {review.NameOf(back)}."),
            "Tilt, power and what stands in the way; no handover setting will help.",
            new() { ["failures"] = lost, ["attempts"] = total - lost, ["weak_rsrp_dbm"] = review[WeakRsrp] })
        {
            Suspect = back == finding.Key.Subject.Cell ? default : back,
        };
    }
}
