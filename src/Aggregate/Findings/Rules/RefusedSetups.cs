using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// Set-ups that are refused in period after period. A peer that is starting may refuse several in one.
/// </summary>
internal sealed class RefusedSetups() : LinkRule(new("refused_setup", 3, 2, 60), FindingKind.RefusedSetup)
{
    protected override bool Concerns(LinkMishap mishap) => mishap == LinkMishap.Refusal;

    protected override void Add(Review review, LinkTrouble link, in ObservationEvent observation, long periodEnd)
    {
        if (Concerns((LinkMishap)observation.Detail))
        {
            link.Mishaps = link.Time == periodEnd ? link.Mishaps : [.. link.Mishaps, link.Time = periodEnd];
            (link.Reason, link.Untold) = (observation.Tallies.Reason, link.Untold + new Evidence(1, 0, 0));
        }
    }

    protected override Description Describe(Finding finding, string where, LinkTrouble[] links)
    {
        Reason reason = links.MaxBy(link => link.Time)!.Reason;
        return new($"refused set-ups on {where}",
            $"The set-up of {where} has been refused {finding.Evidence.Affected} times, lately for {reason}.",
            "The peers' X2 blacklists and limits on links, their PLMNs, and whether an eNB ID is used twice.",
            new() { ["refusals"] = finding.Evidence.Affected, ["main_cause"] = reason.ToString() });
    }
}
