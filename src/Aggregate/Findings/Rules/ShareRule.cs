using System.Text.Json.Nodes;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// A rule that holds where a share is surely above a limit, from then until it is surely back. Where subjects have
/// parents, each trial also counts for those, and a parent is at fault if it is so even without its worst member.
/// </summary>
/// <param name="signal">What it watches.</param>
/// <param name="limit">The share that is tolerated, in percent.</param>
/// <param name="kinds">What its findings may be called.</param>
internal abstract class ShareRule(Signal signal, Threshold limit, params FindingKind[] kinds) : Rule(kinds)
{
    private const int FewestBad = 5, FewestBadElsewhere = 3, MembersShown = 10, SuspicionBytes = 640;

    // A fault waits for its siblings to have so many trials, and longer while their score is over a little.
    private const int SiblingTrials = 12, SiblingScore = 2;
    private const long ShortWait = 10 * AnalysisSettings.Minute, LongWait = 30 * AnalysisSettings.Minute;

    /// <summary>A longer past is halved, so that it follows slow change.</summary>
    private const int LongestPast = 20_000;

    public override IEnumerable<Threshold> Thresholds => [limit];

    public override IEnumerable<Signal> Signals => [signal];

    /// <summary>By how many points a subject may be worse than its own past; null where that is not asked.</summary>
    protected virtual Threshold? Drop => null;

    public override void Observe(Review review, in Event told)
    {
        ref readonly ObservationEvent observation = ref told.Body<ObservationEvent>();
        (int bad, int total) = Count(observation);
        if (Math.Max(bad, total) > 0 && PartOf(review.State.Shares) is var state
            && (bad > 0 || state.Suspicions.Count > 0 || Drop is not null))
        {
            Add(review, state, observation, new Trial(bad, Math.Max(bad, total), Tolerated(review)));
        }
    }

    public override void Judge(Review review)
    {
        (ShareState state, double bar) = (PartOf(review.State.Shares), review.Bar);

        // Roots come first, so that their members are explained at once. The dictionary's order depends on the shards.
        foreach ((Subject subject, Suspicion suspicion) in state.Suspicions
            .Where(each => each.Value.Score >= bar / 2 || review.Clock - each.Value.Seen.Clock > Review.Memory)
            .OrderBy(each => (each.Value.Worst.IsNone ? 2 : each.Value.Parent.IsNone ? 0 : 1, each.Key)).ToArray())
        {
            if (state.Suspicions.ContainsKey(subject))
            {
                Judge(review, state, subject, suspicion, bar);
            }
        }

        foreach (ref var entry in state.Pasts)
        {
            if (review.Clock - entry.Value.Clock > 7 * Review.Memory)
            {
                state.Pasts.Remove(entry.Key);
            }
        }
    }

    public override IEnumerable<FindingKey> Roots(Review review, Subject subject)
    {
        Subject parent = PartOf(review.State.Shares).Suspicions.GetValueOrDefault(subject)?.Parent ?? default;
        for (; !parent.IsNone; parent = SiteOf(review, parent))
        {
            yield return new FindingKey(Name, parent);
        }
    }

    public override Description Describe(Review review, Finding finding)
    {
        Suspicion suspicion = SuspicionOf(review, finding);
        Description description = Describe(review, finding, suspicion);
        if (suspicion.Members.Length > 0)
        {
            description.Figures["members"] = ArrayOf(suspicion.Members.OrderBy(each => (-each.Count, each.Key))
                .Take(MembersShown).Select(each => new JsonObject
                {
                    ["cell"] = each.Key.Cell.ToString(),
                    ["other_cell"] = each.Key.OtherCell.IsNone ? null : each.Key.OtherCell.ToString(),
                    ["affected"] = each.Count,
                }));
        }

        return description;
    }

    public override long BytesIn(FindingsState state) => state.Shares.TryGetValue(Name, out ShareState? own)
        ? ((long)own.Suspicions.Count * SuspicionBytes) + own.Pasts.Bytes
        : 0;

    /// <summary>How many of an observation's trials were bad, and how many there were.</summary>
    protected abstract (int Bad, int Total) Count(in ObservationEvent observation);

    protected abstract Description Describe(Review review, Finding finding, Suspicion suspicion);

    /// <summary>The subject that an observation counts for, and what could be its root. A cell's is its eNB.</summary>
    protected virtual (Subject Subject, Subject Parent) Place(Review review, in ObservationEvent observation) =>
        (observation.Subject, default);

    protected virtual double Tolerated(Review review) => review[limit] / 100;

    protected virtual Reason ReasonOf(in ObservationEvent observation) => observation.Tallies.Reason;

    protected Suspicion SuspicionOf(Review review, Finding finding) =>
        PartOf(review.State.Shares).Suspicions[finding.Key.Subject];

    /// <summary>The subject's trials before its fault.</summary>
    protected Past PastOf(Review review, Finding finding)
    {
        FlatMap<Subject, Past> pasts = PartOf(review.State.Shares).Pasts;
        Past past = pasts.Find(finding.Key.Subject) is >= 0 and var entry ? pasts[entry].Value : default;
        (Past seen, Run fault) = (SuspicionOf(review, finding).Seen, SuspicionOf(review, finding).Fault!.Value);
        return past with { Bad = past.Bad + seen.Bad - fault.Bad, Total = past.Total + seen.Total - fault.Total };
    }

    private static Subject SiteOf(Review review, Subject parent) =>
        parent.Scope == Scope.Cell ? Subject.Of(review.EnbOf(parent.Cell)) : default;

    private static IEnumerable<Suspicion> Ancestors(Review review, ShareState state, Suspicion suspicion)
    {
        for (Subject parent = suspicion.Parent; !parent.IsNone; parent = SiteOf(review, parent))
        {
            if (state.Suspicions.TryGetValue(parent, out Suspicion? above))
            {
                yield return above;
            }
        }
    }

    /// <summary>Whether a root fails without its worst member too, and for more than one cell.</summary>
    private static bool IsSpread(Suspicion root, double bar) => root.Rest.Score >= bar / 2
        && root.Members.GroupBy(member => member.Key.Cell).Select(cell => cell.Sum(member => (long)member.Count))
            .OrderDescending().Skip(1).Sum() >= FewestBadElsewhere;

    private static void Learn(Review review, ShareState state, Subject subject, int entry, Past healthy)
    {
        if (entry >= 0 || review.HasRoom())
        {
            ref Past past = ref state.Pasts[entry >= 0 ? entry : state.Pasts.Add(subject)].Value;
            int halvings = past.Total > LongestPast ? 1 : 0;
            past =
                new Past((past.Bad >> halvings) + healthy.Bad, (past.Total >> halvings) + healthy.Total, review.Clock);
        }
    }

    private static void AddToRoot(Review review, ShareState state, Suspicion root, Subject member, in Likelihoods trial)
    {
        double ScoreOf(Subject subject) => state.Suspicions.GetValueOrDefault(subject)?.Score ?? 0;
        root.Worst = root.Worst.IsNone || ScoreOf(member) > ScoreOf(root.Worst) ? member : root.Worst;
        if (member != root.Worst)
        {
            root.Rest.Add(trial, review.Time);
            root.RestTotal += trial.Trial.Total;
        }
    }

    private void Add(Review review, ShareState state, in ObservationEvent observation, Trial trial)
    {
        (Subject leaf, Subject parent) = Place(review, observation);
        int past = Drop is null ? -1 : state.Pasts.Find(leaf);
        if (past >= 0 && state.Pasts[past].Value is var (bad, total, _))
        {
            double usual = Math.Max(Confidence.Upper(bad, total, z: 3), ((double)bad / total) + (review[Drop!] / 100));
            trial = trial with { Tolerated = Math.Min(trial.Tolerated, usual) };
        }

        Past healthy = new(trial.Bad, trial.Total, 0);
        Likelihoods? weighed = null;
        for (Subject subject = leaf, member = default; !subject.IsNone;
            (member, subject, parent) = (subject, parent, SiteOf(review, parent)))
        {
            if (Suspect(review, state, subject, trial) is not { } suspicion)
            {
                continue;
            }

            Likelihoods likelihoods = weighed ??= new Likelihoods(trial);
            suspicion.Add(likelihoods, review);
            if (!member.IsNone)
            {
                AddToRoot(review, state, suspicion, member, likelihoods);
            }

            if (trial.Bad > 0)
            {
                (suspicion.Parent, suspicion.Detail) = (parent, observation.Detail);
                Suspicion.Count(ref suspicion.Reasons, ReasonOf(observation), trial.Bad);
                if (!member.IsNone)
                {
                    Suspicion.Count(ref suspicion.Members, leaf, trial.Bad);
                }
            }

            // The past takes trials only once they have proved harmless, and none of a fault.
            healthy = suspicion.Fault is not null ? default
                : !member.IsNone ? healthy
                : suspicion.IsCleared ? suspicion.Seen
                : default;
            if (suspicion.IsCleared)
            {
                state.Suspicions.Remove(subject);
            }

            if (suspicion.IsOpen)
            {
                break;
            }
        }

        if (Drop is not null && healthy.Total > 0)
        {
            Learn(review, state, leaf, past, healthy);
        }
    }

    private Suspicion? Suspect(Review review, ShareState state, Subject subject, Trial trial) =>
        state.Suspicions.TryGetValue(subject, out Suspicion? known) ? known
        : trial.Bad > 0 && review.HasRoom()
            ? state.Suspicions[subject] = new() { IsOpen = review.IsOpen(this, subject) }
        : null;

    private void Judge(Review review, ShareState state, Subject subject, Suspicion suspicion, double bar)
    {
        bool wasOpen = suspicion.IsOpen;
        suspicion.IsOpen = review.IsOpen(this, subject);
        if (review.Clock - suspicion.Seen.Clock > Review.Memory
            || (!suspicion.IsOpen && review.IsExplained(this, subject)))
        {
            state.Suspicions.Remove(subject);
            return;
        }

        // What has been sure before needs less evidence to be back.
        bar /= suspicion.IsOpen ? 2 : 1;
        if (suspicion.Fault is null && suspicion.Test.Best is { Bad: >= FewestBad } run && run.Score >= bar
            && (suspicion.Worst.IsNone || IsSpread(suspicion, bar)))
        {
            (suspicion.Fault, suspicion.Untold) = (run with { Score = 0 }, new Evidence(run.Bad, run.Total, run.Bad));
            suspicion.RestTotalThen = state.Suspicions.GetValueOrDefault(suspicion.Parent)?.RestTotal ?? 0;
        }

        if (suspicion.Fault is { } fault)
        {
            review.Holds(this, subject, fault.Since, suspicion.Untold, PatienceOf(review, state, suspicion));
            suspicion.Untold = default;
        }

        if (suspicion.IsOpen && !wasOpen)
        {
            // Its own finding explains what it had added to its roots.
            foreach (FindingKey root in Roots(review, subject))
            {
                if (state.Suspicions.GetValueOrDefault(root.Subject) is { Fault: null })
                {
                    state.Suspicions.Remove(root.Subject);
                }
            }
        }
    }

    private static long PatienceOf(Review review, ShareState state, Suspicion suspicion) =>
        Ancestors(review, state, suspicion).Any(root => root.Rest.Score > SiblingScore) ? LongWait
        : state.Suspicions.GetValueOrDefault(suspicion.Parent)?.RestTotal - suspicion.RestTotalThen < SiblingTrials
            ? ShortWait
        : 0;
}
