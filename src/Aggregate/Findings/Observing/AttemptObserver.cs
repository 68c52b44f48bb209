using System.Numerics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings.Observing;

/// <summary>
/// Observes handovers, mobility failures and EN-DC. It counts UEs: one that has fared badly on a relation is left out
/// there from then on, whatever becomes of its next attempts, so that the shares stay unbiased.
/// </summary>
internal sealed class AttemptObserver(
    StageContext stage, ObserverState state, Observer observer, RelationTable relations)
{
    // An X2AP ID, which alone names the UE of an addition, soon passes to another UE.
    private const long S1apIdHold = AnalysisSettings.Hour, X2apIdHold = 10 * AnalysisSettings.Minute;

    private readonly Recent<UeOnRelation> _badHandovers =
        new(S1apIdHold, stage.Memory, Counter.TrendLimit, state.BadHandovers);
    private readonly Recent<UeOnRelation> _badAdditions =
        new(X2apIdHold, stage.Memory, Counter.TrendLimit, state.BadAdditions);
    /// <summary>There was no room for a handover. Traffic that was not counted is no sign of silence.</summary>
    public void Miss(Origin origin) => state.IsPartial |= !origin.IsUnanswered;

    public void AddHandover(ref RelationObservation observed, in HandoverEvent handover, long time, Origin origin)
    {
        ref readonly Attempt attempt = ref handover.Attempt;
        var relation = new Relation(attempt.Source, handover.Request.Target);
        ref Tallies sums = ref observed.Tallies;
        sums[Measure.Seen]++;
        observed.Traffic += attempt.Outcome == Outcome.Unknown || origin.IsTraced ? 0 : 1;
        observed.Note(origin);
        state.IsActive = true;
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
            observed.Detail = (handover.Request.Qcis[bearer] << 16) | handover.Ack.RefusalCause.Code;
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
        var key = new RelationKey(relation, stage.Names.NodeOf(relation.Source), stage.Names.NodeOf(relation.Target));
        if (measure is { } counted && !relation.Source.IsNone && !relation.Target.IsNone
            && relation.Source != relation.Target
            && observer.TryEnter(relations.Entries, key, failure.Origin, out int entry))
        {
            ref RelationObservation observed = ref relations.Entries[entry].Value.Observed;
            observed.Tallies[counted]++;
            observed.Note(failure.Origin);
        }
    }

    public void ExpectEndc(Signal signal, CellId anchor, NodeId gnb, Lookahead step) =>
        observer.Sums.Expect(new(new(Scope.Anchoring, anchor.Code, gnb.Code), (long)signal), step);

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

    private void AddEndc(Signal signal, CellId anchor, NodeId gnb, Reason? failure, Origin origin)
    {
        if (!anchor.IsNone)
        {
            ref ObservationEvent sums = ref observer.Count(signal, new(Scope.Anchoring, anchor.Code, gnb.Code), origin);
            sums[Measure.Total]++;
            if (failure is { } reason)
            {
                sums[Measure.Bad]++;
                sums.Tallies.Vote(reason);
            }
        }
    }
}
