using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Peers that keep losing or restarting their link. Its harm is the handovers that this aborts.</summary>
internal sealed class FlappingLinks() : LinkRule(new("flapping_link", 3, 2, 100), FindingKind.FlappingLink)
{
    protected override bool Concerns(in ObservationEvent observation) =>
        observation[Measure.Downs] + observation[Measure.Restarts] > 0;

    protected override void Add(Review review, LinkTrouble link, in ObservationEvent observation)
    {
        // A peer may close the association after each refused set-up.
        if (review.State.Links[FindingKind.RefusedSetup].ContainsKey(observation.Subject))
        {
            return;
        }

        int before = link.Count;
        List<long> times = observation[Measure.Downs] > 0 ? link.Mishaps : link.Restarts;
        if (Concerns(observation))
        {
            times.Add(link.Time = review.Time);
        }

        link.Untold += new Evidence(link.Count - before, 0, observation[Measure.Bad]);
        times.RemoveRange(0, Math.Max(0, times.Count - MostKept));
    }

    protected override Description Describe(Finding finding, string where, LinkTrouble[] links)
    {
        (int downs, int restarts) = (links.Sum(link => link.Mishaps.Count), links.Sum(link => link.Restarts.Count));
        bool isOne = finding.Key.Subject.Scope != Scope.Enb;
        return new($"flapping of {where}",
            (isOne ? $"T{where[1..]} is flapping: it" : $"{where} are flapping: they")
            + $" went down {downs} times, with {restarts} set-ups or resets, within an hour.",
            isOne ? "The transport between the two, their SCTP timers, and whether either address is used twice."
                : "The eNB's backhaul, its IPsec tunnel, and whether it keeps restarting.",
            new() { ["downs"] = downs, ["setup_or_reset_requests"] = restarts });
    }
}
