using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A share of the UEs whose measurements are known. Its harm is the reports against the subject.</summary>
internal abstract class ReportRule(Signal signal, Threshold limit, FindingKind kind) : ShareRule(signal, limit, kind)
{
    public override Severity Severity => Severity.Minor;

    protected override (int Bad, int Total) Count(in ObservationEvent observation) =>
        (observation[Measure.Bad], observation[Measure.Total]);

    protected static string ShareOf(Evidence evidence) =>
        $"{Percent(evidence.Affected, evidence.Total)} of the reports ({evidence.Affected} of {evidence.Total})";
}
