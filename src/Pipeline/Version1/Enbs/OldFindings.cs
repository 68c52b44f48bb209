using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Version1.Enbs;

/// <summary>
/// The findings that version 1 had open, and the verdicts that it had yet to act on. It opened a finding with its first
/// verdict, and closed it once every detector had taken its verdict back.
/// </summary>
internal sealed class OldFindings
{
    public List<OldFinding> Open { get; } = [];

    /// <summary>Each with the end of its window.</summary>
    public List<(long Time, OldVerdict Verdict)> Verdicts { get; } = [];

    /// <inheritdoc cref="Verdicts"/>
    public List<(long Time, OldHiiHint Hint)> Hints { get; } = [];

    /// <summary>Gives a shard those that its rules judge.</summary>
    public void HandTo(FindingsState state, int shard, int shards)
    {
        foreach (OldFinding old in Open.Where(old => old.Verdict.Judge.ShardOf(shards) == shard))
        {
            Finding finding = old.Convert();
            if (!state.Findings.TryAdd(finding.Key, finding))
            {
                state.Findings[finding.Key].Duplicates.Add(finding);
            }
        }

        state.Inherited.AddRange(Decide().Where(each => each.Finding.Verdict.Judge.ShardOf(shards) == shard)
            .Select(each => new InheritedVerdict(each.Time, each.Opens, each.Finding.Convert())));
    }

    private IEnumerable<(long Time, bool Opens, OldFinding Finding)> Decide()
    {
        Dictionary<OldFindingKey, OldFinding> open = Open.ToDictionary(old => old.Verdict.OldKey);
        foreach ((long time, OldVerdict verdict) in
            Verdicts.OrderBy(each => (each.Time, !each.Verdict.Begins, each.Verdict.Cell)))
        {
            OldFindingKey key = verdict.OldKey;
            if (open.Remove(key, out OldFinding known))
            {
                if (known.Detectors + (verdict.Begins ? 1 : -1) is > 0 and var detectors)
                {
                    open[key] = known with { Detectors = detectors };
                }
                else if (!open.Values.Any(other => other.Verdict.Key == known.Verdict.Key))
                {
                    // Those that are one fault today close together, with the last of them.
                    yield return (time, false, known);
                }
            }
            else if (verdict.Begins)
            {
                long id = new[] { key.Kind, key.Cell, key.Other, key.Subject }.Aggregate(time, Hashing.Mix) >>> 1;
                yield return (time, true, open[key] = new OldFinding(WithSuspect(verdict, time), id, time, 1));
            }
        }
    }

    /// <summary>Names the neighbour whose HII fits an interference best, if one covers half of its PRBs.</summary>
    private OldVerdict WithSuspect(OldVerdict verdict, long time)
    {
        PrbMask prbs = verdict.Prbs.Convert();
        long suspect = Hints
            .Where(each => verdict.Kind == FindingKind.UplinkInterference && each.Time == time
                && each.Hint.Target == verdict.Cell)
            .Select(each => (each.Hint.Cell, Flagged: each.Hint.Prbs.Convert()))
            .Select(each => (each.Cell, each.Flagged.Count, Overlap: (each.Flagged & prbs).Count))
            .Where(each => 2 * each.Overlap >= prbs.Count)
            .OrderBy(each => (-(double)each.Overlap / (each.Count + prbs.Count - each.Overlap), each.Cell))
            .FirstOrDefault().Cell;
        return suspect == 0 ? verdict : verdict with { Other = suspect };
    }
}
