using System.Numerics;
using System.Runtime.Intrinsics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>Turns the ended handovers of its source eNBs into rows, and sums them by window.</summary>
internal sealed class HandoverAggregator
{
    private readonly StageContext _stage;
    private readonly HandoverState _state;
    private readonly Recent<UeKey> _completions, _conditionalCompletions;
    private readonly RelationKpis _kpis;
    private readonly AttemptObserver _observer;

    public HandoverAggregator(StageContext stage, HandoverState state, AttemptObserver observer)
    {
        (_stage, _state, _observer) = (stage, state, observer);
        _kpis = new RelationKpis(stage, state.Relations);
        AnalysisSettings settings = stage.Settings;
        _completions = Remember(settings.ExecuteTimeout, state.Completions);
        _conditionalCompletions = Remember(settings.ConditionalTimeout, state.ConditionalCompletions);
        stage.Memory.Account.Track(state.Relations, state.Failures, state.Bearers);

        Recent<UeKey> Remember(long timeout, RecentState<UeKey> completions) =>
            new(settings.PrepareTimeout + timeout, stage.Memory, Counter.CompletionLimit, completions);
    }

    public void Expect(in Event ended, Lookahead step)
    {
        ref readonly HandoverEvent handover = ref ended.Body<HandoverEvent>();
        RelationKey key = KeyOf(handover);
        _state.Relations.Entries.Expect(key, step);
        for (uint left = handover.Request.Bearers; left != 0; left &= left - 1)
        {
            byte qci = handover.Request.Qcis[BitOperations.TrailingZeroCount(left)];
            _state.Bearers.Expect(new QciKey(handover.Attempt.Source, key.SourceEnb, qci), step);
        }

        if (step == Lookahead.Slot)
        {
            _completions.Expect(UeOf(handover));
        }
    }

    public void Handle(in Event ended)
    {
        HandoverEvent handover = ended.Body<HandoverEvent>();
        ref readonly Attempt attempt = ref handover.Attempt;
        SettleAcrossLinks(ref handover, ended.Time, ended.Origin);
        RelationKey key = KeyOf(handover);
        (Relation relation, NodeId source, NodeId target) = key;
        RelationTable relations = _state.Relations;
        if (_stage.Memory.TryEnter(relations.Entries, key, ended.Origin, Counter.KpiLimit, out int entry))
        {
            relations.Histograms.Expect(relations.Entries[entry].Value.Kpi.Latencies);
        }

        // The histogram arrives while the row is written.
        _stage.Write(MobilityTables.Handovers, new(in handover, ended.Time, source, target, _stage.Names));
        if (entry < 0)
        {
            _observer.Miss(ended.Origin);
            return;
        }

        ref RelationSums sums = ref relations.Entries[entry].Value;
        _observer.AddHandover(ref sums.Observed, handover, ended.Time, ended.Origin);
        sums.Kpi.Add(new KpiTerm(handover, ended.Time), relations.Histograms);
        if (attempt.Failed)
        {
            bool conditional = attempt.Is(AttemptFlags.Conditional);
            _state.Failures.GetOrAdd(new(relation, source, attempt.FailureCause, attempt.Outcome, conditional))++;
        }

        if (attempt.Counts)
        {
            AddBearers(handover, source);
        }
    }

    public void Close(in Window window)
    {
        _kpis.Close(window);
        _stage.Flush(MobilityTables.HandoverCauses, window, _state.Failures);
        _stage.Flush(MobilityTables.QciKpi, window, _state.Bearers);
    }

    private static UeKey UeOf(in HandoverEvent handover) => new(
        handover.Attempt.Source.IsNone ? ~handover.Attempt.Sender.Code : handover.Attempt.Source.Code,
        handover.Request.S1apId);

    private RelationKey KeyOf(in HandoverEvent handover) => new(
        new Relation(handover.Attempt.Source, handover.Request.Target),
        _stage.Names.NodeOf(new Peer(handover.Attempt.Sender, handover.Attempt.Source)),
        _stage.Names.NodeOf(handover.Request.Target));

    private void AddBearers(in HandoverEvent handover, NodeId sourceEnb)
    {
        var qcis = Vector128.Create<byte>(handover.Request.Qcis);
        for (uint left = handover.Request.Bearers, alike; left != 0; left &= ~alike)
        {
            byte qci = handover.Request.Qcis[BitOperations.TrailingZeroCount(left)];
            alike = left & Vector128.Equals(qcis, Vector128.Create(qci)).ExtractMostSignificantBits();
            int admitted = BitOperations.PopCount(alike & handover.Ack.Bearers);
            ref BearerCounts sums = ref _state.Bearers.GetOrAdd(new QciKey(handover.Attempt.Source, sourceEnb, qci));
            sums.Requested += BitOperations.PopCount(alike);
            sums.Admitted += admitted;
            sums.Completed += handover.Attempt.Outcome == Outcome.Completed ? admitted : 0;
        }
    }

    /// <summary>
    /// A source that prepared several eNBs cancels the others once the UE has arrived at one: no failure. But an
    /// attempt that the UE was sent to has failed, wherever the UE succeeded afterwards.
    /// </summary>
    private void SettleAcrossLinks(ref HandoverEvent handover, long end, Origin origin)
    {
        ref Attempt attempt = ref handover.Attempt;
        if (attempt.Source.IsNone && attempt.Sender.IsNone)
        {
            return;
        }

        UeKey ue = UeOf(handover);
        long since = attempt.Start + 1;
        if (attempt.Outcome == Outcome.Completed)
        {
            (attempt.Is(AttemptFlags.Conditional) ? _conditionalCompletions : _completions).Add(ue, end, origin);
        }
        else if (attempt.Outcome == Outcome.Cancelled && attempt.Is(AttemptFlags.Acknowledged) && !attempt.WasExecuted
            && (_completions.HasSince(ue, since, end) || _conditionalCompletions.HasSince(ue, since, end)))
        {
            attempt.Outcome = Outcome.Unused;
            attempt.FailureCause = default;
        }
    }
}
