using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>Peers that keep losing or restarting their link. Its harm is the handovers that this aborts.</summary>
internal sealed class FlappingLinks() : LinkRule(new("flapping_link", 3, 2, 100), FindingKind.FlappingLink)
{
    private const int MostKept = 200;

    protected override bool Concerns(LinkMishap mishap) => mishap is LinkMishap.Down or LinkMishap.Restart;

    protected override void Add(Review review, LinkTrouble link, in ObservationEvent observation, long periodEnd)
    {
        // A peer may close the association after each refused set-up.
        if (review.State.Links[FindingKind.RefusedSetup].ContainsKey(observation.Subject))
        {
            return;
        }

        int before = link.Count;
        var mishap = (LinkMishap)observation.Detail;
        if (Concerns(mishap))
        {
            ref long[] times = ref mishap == LinkMishap.Down ? ref link.Mishaps : ref link.Restarts;
            times = [.. times.AsSpan(times.Length / MostKept), link.Time = periodEnd];
        }

        link.Untold += new Evidence(link.Count - before, 0, observation[Measure.Bad]);
    }

    protected override Description Describe(Finding finding, string where, LinkTrouble[] links)
    {
        (int downs, int restarts) = (links.Sum(link => link.Mishaps.Length), links.Sum(link => link.Restarts.Length));
        bool isOne = finding.Key.Subject.Scope != Scope.Enb;
        return new($"flapping of {where}",
            (isOne ? $"T{where[1..]} is flapping: it" : $"{where} are flapping: they")
            + $" went down {downs} times, with {restarts} set-ups or resets, within an hour.",
            isOne ? "The transport between the two, their SCTP timers, and whether either address is used twice."
                : "The eNB's backhaul, its IPsec tunnel, and whether it keeps restarting.",
            new() { ["downs"] = downs, ["setup_or_reset_requests"] = restarts });
    }
}
