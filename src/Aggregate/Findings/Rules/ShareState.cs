using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>What a <see cref="ShareRule"/> keeps.</summary>
internal sealed class ShareState
{
    /// <summary>Only subjects with some evidence against them have one.</summary>
    public Dictionary<Subject, Suspicion> Suspicions { get; init; } = [];

    public FlatMap<Subject, Past> Pasts { get; init; } = new();
}

/// <summary>A subject's trials while it was healthy, and the <see cref="Review.Clock"/> of its last.</summary>
internal record struct Past(long Bad, long Total, long Clock);

internal record struct BadTrials<TKey>(TKey Key, int Count);

/// <summary>The evidence against one subject of a <see cref="ShareRule"/>.</summary>
internal sealed class Suspicion
{
    /// <summary>The likelihood ratio's logarithm at which a fault is taken to be over.</summary>
    private const double Recovered = 10;
    private const int MostListed = 64;

    public SequentialTest Test;

    /// <summary>What would be its root, and for a root the member that fares worst.</summary>
    public Subject Parent, Worst;

    /// <summary>For a root: the test of all its members but the worst, and the number of their trials.</summary>
    public SequentialTest Rest;
    public long RestTotal;

    /// <summary>All trials since the first bad one, and the <see cref="Review.Clock"/> of the last.</summary>
    public Past Seen;
    public BadTrials<Reason>[] Reasons = [];
    public BadTrials<Subject>[] Members = [];

    /// <summary>That of the last bad observation.</summary>
    public long Detail;

    /// <summary>The trials of the fault, once it is sure; the score is then that of its being over.</summary>
    public Run? Fault;

    /// <summary>The parent's <see cref="RestTotal"/> as the fault became sure.</summary>
    public long RestTotalThen;
    public Evidence Untold;
    public bool IsOpen;

    public double Score => Fault is null ? Test.Score : double.MaxValue;

    public bool IsCleared => Fault is { } fault ? fault.Score >= Recovered : Score == 0;

    public Reason MainReason => Reasons.OrderBy(each => (-each.Count, each.Key.Cause.Code, each.Key.Outcome))
        .FirstOrDefault().Key;

    /// <summary>A large network has a hundred thousand suspicions, and most have one reason and no member.</summary>
    public static void Count<TKey>(ref BadTrials<TKey>[] counts, TKey key, int count)
        where TKey : IEquatable<TKey>
    {
        foreach (ref BadTrials<TKey> known in counts.AsSpan())
        {
            if (known.Key.Equals(key))
            {
                known.Count = int.CreateSaturating((long)known.Count + count);
                return;
            }
        }

        counts = counts.Length < MostListed ? [.. counts, new(key, count)] : counts;
    }

    public void Add(in Likelihoods weighed, Review review)
    {
        Trial trial = weighed.Trial;
        Seen = new Past(Seen.Bad + trial.Bad, Seen.Total + trial.Total, review.Clock);
        if (Fault is not { } fault)
        {
            Test.Add(weighed, review.Time - review.Period);
            return;
        }

        // Recovery is weighed against the least that the fault has been: a plain one ends soon, a slight one late.
        double share = Math.Min(0.9, Confidence.Lower(fault.Bad, fault.Total, z: 3));
        double oddsRatio = share / (1 - share) * (1 - trial.Tolerated) / trial.Tolerated;
        double score = Math.Max(0, fault.Score - trial.Weigh(Math.Max(Likelihoods.SlightOdds, oddsRatio)));
        Fault = new Run(score, fault.Since, fault.Bad + trial.Bad, fault.Total + trial.Total);
        Untold += new Evidence(trial.Bad, trial.Total, trial.Bad);
    }
}
