using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>The last <see cref="A3Event"/> of a relation, and whether this shard judges its pair.</summary>
internal record struct KnownA3(A3Setting Setting, long Time, bool IsComparable, bool IsJudgedHere);

/// <summary>
/// Two cells whose A3 margins add up to less than nothing. Between them lies a band in which both conditions hold at
/// once (TS 36.331, 5.5.4.4), so a UE that stays there is sent back and forth for as long as it does.
/// </summary>
internal sealed class A3Overlaps() : Rule(FindingKind.A3Overlap)
{
    /// <summary>Load balancing moves both offsets of a pair, and the handovers show one before the other.</summary>
    private const long Patience = 10 * AnalysisSettings.Minute;

    public override Severity Severity => Severity.Minor;

    public override long? Pause => ConfigurationPause;

    public override IEnumerable<EventKind> Events => [EventKind.A3];

    public override void Observe(Review review, in Event told)
    {
        ref readonly A3Event a3 = ref told.Body<A3Event>();
        FlatMap<Relation, KnownA3> known = review.State.A3;
        if (known.Find(a3.Relation) >= 0 || review.HasRoom())
        {
            ref KnownA3 entry = ref known.GetOrAdd(a3.Relation);
            entry = new KnownA3(a3.Setting, told.Time, a3.IsComparable, entry.IsJudgedHere || a3.IsJudgedHere);
        }
    }

    public override void Judge(Review review)
    {
        FlatMap<Relation, KnownA3> known = review.State.A3;
        foreach (ref var entry in known)
        {
            if (review.Time - entry.Value.Time > 7 * Review.Memory)
            {
                known.Remove(entry.Key);
            }
        }

        foreach (ref var entry in known)
        {
            // At least one of two such margins is negative, which few are.
            (CellId source, CellId target) = entry.Key;
            if (entry.Value is { IsComparable: true, IsJudgedHere: true, Setting: { MarginDb: < 0 } there }
                && known.Find(new(target, source)) is >= 0 and var found
                && known[found].Value is { IsComparable: true, Setting: var back }
                && there.MarginDb + back.MarginDb < 0)
            {
                review.Holds(this, Subject.Pair(source, target), review.Time - review.Period, patience: Patience);
            }
        }
    }

    /// <summary>Where UEs are seen to bounce, that finding quotes the same settings, and has their harm.</summary>
    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        [new(FindingKind.PingPong, subject)];

    public override Description Describe(Review review, Finding finding)
    {
        Subject pair = finding.Key.Subject;
        string both = $"{review.NameOf(pair.Cell)} and {review.NameOf(pair.OtherCell)}";
        return A3Advice.Widen(review, pair, new(
            $"the overlapping A3 offsets of {both}",
            $"The A3 offsets of {both} overlap, so that a UE between them must bounce.",
            "The cell offsets of both.", []));
    }

    public override long BytesIn(FindingsState state) => state.A3.Bytes;
}
