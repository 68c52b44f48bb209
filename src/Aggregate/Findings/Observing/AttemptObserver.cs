using System.Numerics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Traces;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>
/// Observes handovers, mobility failures and EN-DC. It counts UEs: one that has fared badly on a relation is left out
/// there from then on, whatever becomes of its next attempts, so that the shares stay unbiased.
/// </summary>
internal sealed class AttemptObserver(StageContext stage, ObserverState state, Observer observer)
{
    /// <summary>How long a relation counts as used, and how often that is told again.</summary>
    public const long CarriedFor = 7 * AnalysisSettings.Day, CarriedRenewal = AnalysisSettings.Day;

    // An X2AP ID, which alone names the UE of an addition, soon passes to another UE.
    private const long S1apIdHold = AnalysisSettings.Hour, X2apIdHold = 10 * AnalysisSettings.Minute;

    private readonly Recent<UeOnRelation> _badHandovers =
        new(S1apIdHold, stage.Memory, Counter.TrendLimit, state.BadHandovers);
    private readonly Recent<UeOnRelation> _badAdditions =
        new(X2apIdHold, stage.Memory, Counter.TrendLimit, state.BadAdditions);
    private readonly FlatMap<Relation, long> _carried = stage.Memory.Track(state.Carried);

    public void Expect(Relation relation, Lookahead step) =>
        observer.Expect(Signal.Handovers, Subject.Of(relation), step);

    public void AddHandover(in HandoverEvent handover, long time, Origin origin)
    {
        ref readonly Attempt attempt = ref handover.Attempt;
        var relation = new Relation(attempt.Source, handover.Request.Target);
        ref ObservationEvent sums = ref observer.Count(Signal.Handovers, Subject.Of(relation), origin);
        sums[Measure.Seen]++;
        sums[Measure.Traffic] += attempt.Outcome == Outcome.Unknown || origin.IsTraced ? 0 : 1;
        bool isConditional = attempt.Is(AttemptFlags.Conditional);
        if (attempt.Source.IsNone || !(attempt.Counts || (isConditional && attempt.Outcome != Outcome.Unknown)))
        {
            return;
        }

        if (attempt.Outcome == Outcome.Aborted)
        {
            // The link's fault, not the relation's.
            Subject link = Subject.Link(stage.Names.NodeOf(relation.Source), stage.Names.NodeOf(relation.Target), 0);
            observer.Count(Signal.Link, link, origin)[Measure.Bad]++;
            return;
        }

        bool completed = !isConditional && attempt.Outcome == Outcome.Completed;
        bool bounces = completed && attempt.Is(AttemptFlags.ReturnsQuickly);
        bool losesBearers = completed && handover.Ack.BearerCount < handover.Request.BearerCount;
        var ue = new UeOnRelation(relation, handover.Request.S1apId);
        bool isCounted = _badHandovers.HasSince(ue, time - S1apIdHold, time);
        if (attempt.Failed || bounces || losesBearers)
        {
            _badHandovers.Add(ue, time, origin);
        }

        if (isCounted)
        {
            return;
        }

        sums[isConditional ? Measure.Conditional : Measure.Total]++;
        sums[Measure.PingPongs] += bounces ? 1 : 0;
        if (attempt.Failed)
        {
            sums[isConditional ? Measure.ConditionalFailures : Measure.Bad]++;
            sums.Vote(new Reason(attempt.FailureCause, attempt.Outcome));
        }
        else if (losesBearers)
        {
            int bearer = BitOperations.TrailingZeroCount(handover.Request.Bearers & ~handover.Ack.Bearers) & 15;
            sums[Measure.BearerRefusals]++;
            sums.Detail = ((long)handover.Request.Qcis[bearer] << 16) | handover.Ack.RefusalCause.Code;
        }
    }

    /// <summary>A failure that <c>mobility_kpi</c> counts.</summary>
    public void AddFailure(MobilityFailure failure)
    {
        Relation relation = failure.Relation;
        Measure? measure = failure.Info.Kind switch
        {
            MobilityFailureKind.Rlf or MobilityFailureKind.ContextRetrieval => Measure.TooLate,
            MobilityFailureKind.TooEarly => Measure.TooEarly,
            MobilityFailureKind.WrongCell => Measure.WrongCell,
            _ => null,
        };
        if (measure is { } counted && !relation.Source.IsNone && !relation.Target.IsNone
            && relation.Source != relation.Target)
        {
            observer.Count(Signal.Handovers, Subject.Of(relation), failure.Origin)[counted]++;
        }
    }

    public void AddAddition(in AdditionEvent addition, long time, Origin origin)
    {
        ref readonly Attempt attempt = ref addition.Attempt;
        var ue = new UeOnRelation(new Relation(attempt.Source, default), attempt.OldId);
        if (attempt.Counts && attempt.Outcome != Outcome.Aborted
            && !_badAdditions.HasSince(ue, time - X2apIdHold, time))
        {
            var reason = new Reason(attempt.FailureCause, attempt.Outcome);
            AddEndc(Signal.Additions, attempt.Source, addition.Gnb, attempt.Failed ? reason : null, origin);
            if (attempt.Failed)
            {
                _badAdditions.Add(ue, time, origin);
            }
        }
    }

    public void AddSession(in SgnbSessionEvent session, Origin origin) => AddEndc(Signal.Sessions, session.Anchor,
        session.Gnb, session.IsDropped ? new Reason(session.ReleaseCause, Outcome.Aborted) : null, origin);

    public void Close(in Window window, CellRegistry cells)
    {
        foreach (ref var entry in observer.Sums)
        {
            if (entry.Key.Signal == (long)Signal.Handovers && !entry.Key.Subject.Cell.IsNone)
            {
                var relation = new Relation(entry.Key.Subject.Cell, entry.Key.Subject.OtherCell);
                Close(window, relation, ref entry.Value, cells);
            }
        }

        foreach (ref var entry in _carried)
        {
            if (window.End - entry.Value >= CarriedFor)
            {
                _carried.Remove(entry.Key);
            }
        }
    }

    private void Close(in Window window, Relation relation, ref ObservationEvent sums, CellRegistry cells)
    {
        long age = _carried.Find(relation) is >= 0 and var known ? window.End - _carried[known].Value : long.MaxValue;
        if (sums[Measure.Seen] > 0 && age >= CarriedRenewal
            && stage.Memory.TryEnter(_carried, relation, Origin.Findings, Counter.TrendLimit, out int entry))
        {
            _carried[entry].Value = window.End;
            stage.Output.Events.Send(relation.Source.Group, window.LastInstant, 0,
                new ListingEvent(relation.Source, relation.Target, Listing.HandsOver, Holds: true));
        }
        else if (sums[Measure.Seen] == 0 && age >= CarriedFor
            && cells.Find(relation.Source) is { HasEutraNeighbours: true } source && !source.Lists(relation.Target))
        {
            (sums[Measure.Unlisted], sums[Measure.TooLate]) = (sums[Measure.TooLate], 0);
        }

        // The other direction's own observation goes to the pair's shard already.
        if (relation.Source.Code < relation.Target.Code && sums[Measure.Total] > 0)
        {
            Subject pair = Subject.Pair(relation.Source, relation.Target);
            observer.Send(window.LastInstant, pair.Hash, sums with { Signal = Signal.PairHandovers, Subject = pair });
        }
    }

    private void AddEndc(Signal signal, CellId anchor, NodeId gnb, Reason? failure, Origin origin)
    {
        if (!anchor.IsNone)
        {
            ref ObservationEvent sums = ref observer.Count(signal, new(Scope.Anchoring, anchor.Code, gnb.Code), origin);
            sums[Measure.Total]++;
            if (failure is { } reason)
            {
                sums[Measure.Bad]++;
                sums.Vote(reason);
            }
        }
    }
}
