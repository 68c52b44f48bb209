using System.Text.Json.Nodes;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A link's mishaps of the last hour, the oldest first.</summary>
internal sealed class LinkTrouble
{
    public long[] Mishaps = [], Restarts = [];

    /// <summary>The end of the period of the last of either.</summary>
    public long Time;
    public Reason Reason;
    public Evidence Untold;

    /// <summary>Both peers may send a set-up or reset request for one restart, so it takes more of those.</summary>
    public int Count => Math.Max(Mishaps.Length, (Restarts.Length + 1) / 2);
}

/// <summary>
/// A rule that holds for a link with so many mishaps in an hour, or for an eNB with several such links.
/// </summary>
internal abstract class LinkRule(Threshold perHour, FindingKind kind) : Rule(kind)
{

    private const int FewestLinks = 3, TroubleBytes = 180;

    public override IEnumerable<Threshold> Thresholds => [perHour];

    public override bool IsMomentary => true;

    public override IEnumerable<Signal> Signals => [Signal.Link];

    public override void Observe(Review review, in Event told)
    {
        ref readonly ObservationEvent observation = ref told.Body<ObservationEvent>();
        Dictionary<Subject, LinkTrouble> links = PartOf(review.State.Links);
        if (!links.TryGetValue(observation.Subject, out LinkTrouble? link) && Concerns((LinkMishap)observation.Detail)
            && review.HasRoom())
        {
            links[observation.Subject] = link = new LinkTrouble();
        }

        if (link is not null)
        {
            Add(review, link, observation, AnalysisSettings.Floor(told.Time, review.Period) + review.Period);
        }
    }

    public override void Judge(Review review)
    {
        Dictionary<Subject, LinkTrouble> links = PartOf(review.State.Links);
        long horizon = review.Time - Math.Max(AnalysisSettings.Hour, review.Period);
        foreach ((Subject subject, LinkTrouble link) in links)
        {
            (link.Mishaps, link.Restarts) = (After(horizon, link.Mishaps), After(horizon, link.Restarts));
            if (link.Count == 0)
            {
                links.Remove(subject);
            }
        }

        // The links of one eNB need not fail in step, so those that lack one mishap count towards it.
        double fewest = review[perHour];
        var troubled = links.Where(each => each.Value.Count >= Math.Max(2, fewest - 1)).ToArray();
        Dictionary<NodeId, int> degrees = new(troubled.SelectMany(each => EndsOf(each.Key)).CountBy(enb => enb));
        foreach ((Subject subject, LinkTrouble link) in troubled)
        {
            NodeId root = EndsOf(subject).Where(enb => degrees[enb] >= FewestLinks)
                .OrderBy(enb => (-degrees[enb], enb.Code)).FirstOrDefault();
            if (link.Time >= review.Time && link.Count >= fewest)
            {
                Subject blamed = root.IsNone ? subject : Subject.Of(root);
                review.Holds(this, blamed, link.Mishaps.Concat(link.Restarts).Min() - review.Period, link.Untold);
                link.Untold = default;
            }
        }
    }

    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        subject.Scope == Scope.Enb ? [] : EndsOf(subject).Select(enb => new FindingKey(Name, Subject.Of(enb)));

    public override Description Describe(Review review, Finding finding)
    {
        Subject subject = finding.Key.Subject;
        Dictionary<Subject, LinkTrouble> all = PartOf(review.State.Links);
        if (subject.Scope != Scope.Enb)
        {
            return Describe(finding, $"the link between {subject.Enb} and {subject.OtherEnb}", [all[subject]]);
        }

        var links = all.Where(each => each.Value.Count > 1 && EndsOf(each.Key).Contains(subject.Enb))
            .OrderBy(each => each.Key).ToArray();
        Description description =
            Describe(finding, $"{links.Length} links of {subject.Enb}", [.. links.Select(each => each.Value)]);
        description.Figures["members"] = ArrayOf(links.Select(each => new JsonObject
        {
            ["enb"] = (each.Key.Enb == subject.Enb ? each.Key.OtherEnb : each.Key.Enb).ToString(),
            ["affected"] = each.Value.Count,
        }));
        return description;
    }

    public override long BytesIn(FindingsState state) =>
        (long)(state.Links.GetValueOrDefault(Name)?.Count ?? 0) * TroubleBytes;

    protected abstract bool Concerns(LinkMishap mishap);

    protected abstract void Add(Review review, LinkTrouble link, in ObservationEvent observation, long periodEnd);

    protected abstract Description Describe(Finding finding, string where, LinkTrouble[] links);

    private static long[] After(long horizon, long[] times) =>
        times is [var oldest, ..] && oldest <= horizon ? After(horizon, times[1..]) : times;

    private static IEnumerable<NodeId> EndsOf(Subject link) =>
        new[] { link.Enb, link.OtherEnb }.Where(enb => !enb.IsNone).Distinct();
}
