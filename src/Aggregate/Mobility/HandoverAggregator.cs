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
    private readonly AttemptObserver _observer;

    public HandoverAggregator(StageContext stage, HandoverState state, AttemptObserver observer)
    {
        (_stage, _state, _observer) = (stage, state, observer);
        AnalysisSettings settings = stage.Settings;
        _completions = Remember(settings.ExecuteTimeout, state.Completions);
        _conditionalCompletions = Remember(settings.ConditionalTimeout, state.ConditionalCompletions);
        stage.Memory.Account.Track(state.Relations, state.Shares, state.Failures, state.Bearers);

        Recent<UeKey> Remember(long timeout, RecentState<UeKey> completions) =>
            new(settings.PrepareTimeout + timeout, stage.Memory, Counter.CompletionLimit, completions);
    }

    public void Expect(in Event ended, Lookahead step)
    {
        ref readonly HandoverEvent handover = ref ended.Body<HandoverEvent>();
        NodeId source = _stage.Names.NodeOf(new Peer(handover.Attempt.Sender, handover.Attempt.Source));
        var relation = new Relation(handover.Attempt.Source, handover.Request.Target);
        _state.Relations.Entries.Expect(relation, step);
        _observer.Expect(relation, step);
        _state.Shares.Entries.Expect(new(source.Code, KpiScope.Outgoing), step);
        _state.Shares.Entries.Expect(new(_stage.Names.NodeOf(handover.Request.Target).Code, KpiScope.Incoming), step);
        for (uint left = handover.Request.Bearers; left != 0; left &= left - 1)
        {
            byte qci = handover.Request.Qcis[BitOperations.TrailingZeroCount(left)];
            _state.Bearers.Expect(new QciKey(handover.Attempt.Source, source, qci), step);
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
        NodeId source = _stage.Names.NodeOf(new Peer(attempt.Sender, attempt.Source));
        NodeId target = _stage.Names.NodeOf(handover.Request.Target);
        var relation = new Relation(attempt.Source, handover.Request.Target);
        (int outgoing, int incoming) = (-1, -1);
        if (_stage.Memory.TryEnter(_state.Relations.Entries, relation, ended.Origin, Counter.KpiLimit, out int entry))
        {
            _state.Relations.ExpectHistogram(entry);
            _state.Shares.ExpectHistogram(outgoing = _state.Shares.Entries.Enter(new(source.Code, KpiScope.Outgoing)));
            _state.Shares.ExpectHistogram(incoming = _state.Shares.Entries.Enter(new(target.Code, KpiScope.Incoming)));
        }

        // The histograms arrive while the row is written.
        _stage.Write(MobilityTables.Handovers, new(in handover, ended.Time, source, target, _stage.Names));
        if (entry < 0)
        {
            return;
        }

        _observer.AddHandover(handover, ended.Time, ended.Origin);
        var term = new KpiTerm(handover, ended.Time);
        _state.Relations.Add(entry, term);
        _state.Shares.Add(outgoing, term);
        _state.Shares.Add(incoming, term);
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
        _stage.Output.Rows.Reserve(MobilityTables.HandoverKpi, _state.Relations.Entries.Count);
        for (int number = 0; number < _state.Relations.Entries.Count; number++)
        {
            ExpectClosing(number + 8, Lookahead.Slot);
            ExpectClosing(number + 4, Lookahead.Entry);
            _state.Relations.ExpectHistogram(number + 4);
            CloseRelation(window, _state.Relations.Entries[number].Key, _state.Relations.Entries[number].Value);
        }

        for (int number = 0; number < _state.Shares.Entries.Count; number++)
        {
            _state.Shares.ExpectHistogram(number + 2);
            ref var entry = ref _state.Shares.Entries[number];
            var share = new KpiShareEvent { Key = entry.Key, Counts = entry.Value.Counts, Partial = window.Partial };
            _stage.Output.Events.Send(
                SharedKpis.OwnerOf(entry.Key), window.LastInstant, 0, share, _state.Shares.BucketsOf(entry.Value));
        }

        _stage.Flush(MobilityTables.HandoverCauses, window, _state.Failures);
        _stage.Flush(MobilityTables.QciKpi, window, _state.Bearers);
        _state.Relations.Clear();
        _state.Shares.Clear();
    }

    private static UeKey UeOf(in HandoverEvent handover) => new(
        handover.Attempt.Source.IsNone ? ~handover.Attempt.Sender.Code : handover.Attempt.Source.Code,
        handover.Request.S1apId);

    private void ExpectClosing(int number, Lookahead step)
    {
        if (number < _state.Relations.Entries.Count)
        {
            Relation relation = _state.Relations.Entries[number].Key;
            _state.Shares.Entries.Expect(new(relation.Source.Code, KpiScope.OutOfCell), step);
            _state.Shares.Entries.Expect(new(relation.Target.Code, KpiScope.IntoCell), step);
        }
    }

    private void CloseRelation(in Window window, Relation relation, in Kpi kpi)
    {
        ReadOnlySpan<LatencyBucket> buckets = _state.Relations.BucketsOf(kpi);
        _state.Shares.Merge(new(relation.Source.Code, KpiScope.OutOfCell), kpi.Counts, buckets);
        _state.Shares.Merge(new(relation.Target.Code, KpiScope.IntoCell), kpi.Counts, buckets);
        if (relation.Source.IsNone)
        {
            // Other shards may have handovers from unknown cells to the same target.
            _state.Shares.Merge(new(relation.Target.Code, KpiScope.UnknownSource), kpi.Counts, buckets);
        }
        else
        {
            _stage.Write(MobilityTables.HandoverKpi, window, relation, _state.Relations.FiguresOf(kpi.Counts, buckets));
        }
    }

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
