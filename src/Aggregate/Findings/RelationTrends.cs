using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Watches each relation for a poor success rate, for ping-pongs, and for use without being a listed neighbour.
/// </summary>
internal sealed class RelationTrends(
    Admissions admissions, Verdicts verdicts, CellRegistry cells, CellTrends hotSpots)
{
    private const int Limit = 4_000_000, FewestPingPongs = 8, FewestUnlistedUses = 5;
    private const double OrdinaryPingPongShare = 0.12, HighPingPongShare = 0.2;

    private readonly FlatMap<Relation, RelationTrend> _trends = new();

    // The limit on a window's relations bounds those that handovers bring, and this one those that reports bring.
    private readonly Admission _reported = admissions.ForTable(
        Counter.TrendLimit, freeSize: 50_000, quota: 256, Limit, entryBytes: 200);
    private RelationTrend _unkept;

    public bool IsEmpty => _trends.Count == 0;

    /// <summary>Asks for the memory of two relations that are about to be added to.</summary>
    public void Expect(in Relation later, in Relation sooner)
    {
        _trends.Expect(later, Lookahead.Slot);
        _trends.Expect(sooner, Lookahead.Entry);
        hotSpots.Expect(later.Source, Lookahead.Slot);
        hotSpots.Expect(sooner.Source, Lookahead.Entry);
    }

    public void Add(in Window window, Relation relation, in KpiCounts counts)
    {
        if (counts.Attempts == 0)
        {
            return;
        }

        // So few uses raise no finding, and at the end no more will follow.
        hotSpots.AddAttempts(relation.Source, counts.Attempts);
        if (!window.IsLast || counts.Attempts >= FewestUnlistedUses || _trends.Find(relation) >= 0)
        {
            ref RelationTrend trend = ref TrendOf(relation);
            double kept = Math.Min(1, (double)trend.Attempts.Room / counts.Attempts);
            trend.Attempts.Add(counts.Attempts);
            trend.Failures.Add((int)(kept * (counts.Attempts - counts.Completed)));
            trend.PingPongs.Add((int)(kept * counts.PingPongs));
        }
    }

    public void AddFailures(Relation relation, Outcome outcome, Cause cause, int count)
    {
        if (_trends.Find(relation) is >= 0 and var entry)
        {
            _trends[entry].Value.AddReason(outcome, cause, count);
        }
    }

    /// <summary>A UE lost its radio link in the source and came back in the target.</summary>
    public void AddReestablishment(Relation relation, Origin origin)
    {
        if (_reported.TryEnter(_trends, relation, origin, out int entry))
        {
            _trends[entry].Value.Reestablishments.Add(1);
        }
    }

    public void Review(in Window window)
    {
        _reported.NextWindow(_trends.Count);
        foreach (ref var entry in _trends)
        {
            ref RelationTrend trend = ref entry.Value;
            int uses = trend.Attempts.Sum() + trend.Reestablishments.Sum();
            if (uses >= FewestUnlistedUses || trend.IsFailing || trend.IsPingPonging || trend.IsMissing)
            {
                ReviewSuccess(window, entry.Key, ref trend);
                ReviewPingPongs(window, entry.Key, ref trend);
                ReviewListing(window, entry.Key, ref trend, uses);
            }

            trend.NextPeriod();
            if (uses == 0)
            {
                _trends.Remove(entry.Key);
            }
        }
    }

    public void Transfer(StateTransfer state) => _trends.Transfer(state);

    private ref RelationTrend TrendOf(Relation relation)
    {
        if (_trends.Count < Limit || _trends.Find(relation) >= 0)
        {
            return ref _trends.GetOrAdd(relation);
        }

        admissions.Counters[Counter.TrendLimit]++;
        return ref _unkept;
    }

    private void ReviewSuccess(in Window window, Relation relation, ref RelationTrend trend)
    {
        if (!trend.IsFailing && SuccessReview.FindsFault(trend, out VerdictEvent verdict, out int periods))
        {
            (trend.IsFailing, trend.SuccessFinding) = (true, verdict.Finding);
            Begin(window, relation, verdict, periods);
        }
        else if (trend.IsFailing && SuccessReview.FindsRecovery(ref trend))
        {
            trend.IsFailing = false;
            verdicts.End(window, trend.SuccessFinding, relation.Source, relation.Target);
        }
    }

    private void ReviewPingPongs(in Window window, Relation relation, ref RelationTrend trend)
    {
        int pingPongs = trend.PingPongs.Sum(), completed = trend.Attempts.Sum() - trend.Failures.Sum();
        if (!trend.IsPingPonging && pingPongs >= FewestPingPongs && pingPongs <= completed
            && Confidence.Lower(pingPongs, completed) > HighPingPongShare
            && Confidence.Exceeds(pingPongs, completed, OrdinaryPingPongShare))
        {
            trend.IsPingPonging = true;
            Begin(window, relation, new() { Finding = FindingKind.PingPong, Count = pingPongs, Total = completed });
        }
        else if (trend.IsPingPonging && (completed == 0 || pingPongs < HighPingPongShare * completed))
        {
            trend.IsPingPonging = false;
            verdicts.End(window, FindingKind.PingPong, relation.Source, relation.Target);
        }
    }

    private void ReviewListing(in Window window, Relation relation, ref RelationTrend trend, int uses)
    {
        bool unlisted =
            cells.Find(relation.Source) is { HasEutraNeighbours: true } source && !source.Lists(relation.Target);
        if (!trend.IsMissing && unlisted && uses >= FewestUnlistedUses)
        {
            trend.IsMissing = true;
            Begin(window, relation,
                new() { Finding = FindingKind.MissingNeighbour, Count = trend.Reestablishments.Sum(), Total = uses });
        }
        else if (trend.IsMissing && (!unlisted || uses == 0))
        {
            trend.IsMissing = false;
            verdicts.End(window, FindingKind.MissingNeighbour, relation.Source, relation.Target);
        }
    }

    private void Begin(in Window window, Relation relation, VerdictEvent verdict, int periods = Horizon.Periods) =>
        verdicts.Send(window, verdict with
        {
            Begins = true,
            Cell = relation.Source,
            Other = relation.Target,
            Span = verdicts.SpanOf(periods),
        });
}
