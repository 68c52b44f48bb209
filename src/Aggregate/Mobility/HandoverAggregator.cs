using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>Turns the ended handovers of its source eNBs into rows, and sums them by window.</summary>
internal sealed class HandoverAggregator(
    AnalysisSettings settings, StageOutput output, Admissions admissions, IdLengths idLengths, RelationTrends trends)
{
    private readonly RecentCompletions _completions =
        new(settings.PrepareTimeout + settings.ExecuteTimeout, admissions.Counters);
    private readonly RecentCompletions _conditionalCompletions =
        new(settings.PrepareTimeout + settings.ConditionalTimeout, admissions.Counters);
    private readonly KpiTable<Relation> _relations = new();
    private readonly KpiTable<SharedKpiKey> _shares = new();
    private readonly HandoverBreakdowns _breakdowns = new(output, trends);
    private readonly Admission _admission = admissions.ForTable(
        Counter.KpiLimit, freeSize: 50_000, quota: 1024, limit: 16_000_000, entryBytes: 540);
    private readonly Ended[] _unsummed = new Ended[32];
    private int _unsummedCount;

    public void Handle(in Event ended)
    {
        ref Ended kept = ref _unsummed[_unsummedCount++];
        kept.Handover = ended.Body<HandoverEvent>();
        kept.Link = ended.Link;
        ref Attempt attempt = ref kept.Handover.Attempt;
        SettleAcrossLinks(ref kept.Handover, ended.Time);
        kept.Source = attempt.Sender.IsNone ? idLengths.NodeOf(attempt.Source) : attempt.Sender;
        kept.Target = idLengths.NodeOf(kept.Handover.Target);
        kept.Term.Take(kept.Handover, ended.Time);
        Expect(kept, Lookahead.Slot);
        HandoverRows.Write(output.Rows, kept.Handover, ended.Time, kept.Source, kept.Target, settings.Inventory);
        if (_unsummedCount == _unsummed.Length)
        {
            Sum();
        }
    }

    public void Close(in Window window)
    {
        Sum();
        _completions.Settle();
        _conditionalCompletions.Settle();
        output.Rows.Reserve(MobilityTables.HandoverKpi, _relations.Entries.Count);
        for (var entries = _relations.Entries.GetEnumerator(); entries.MoveNext();)
        {
            ref var entry = ref entries.Current;
            if (entries.Number + 16 < _relations.Entries.Count)
            {
                trends.Expect(_relations.Entries[entries.Number + 16].Key, _relations.Entries[entries.Number + 8].Key);
                _relations.ExpectReading(entries.Number + 8);
            }

            if (entry.Key.Source.IsNone)
            {
                // Other shards may have handovers from unknown cells to the same target.
                var key = new SharedKpiKey(entry.Key.Target.Code, KpiScope.UnknownSource);
                Share(window, entry.Key.Target.Group, key, entry.Value.Counts, _relations.LatenciesOf(entry.Value));
            }
            else
            {
                HandoverRows.WriteKpi(output.Rows, window, entry.Key, _relations, entry.Value, settings.Inventory);
                trends.Add(window, entry.Key, entry.Value.Counts);
            }
        }

        for (var entries = _shares.Entries.GetEnumerator(); entries.MoveNext();)
        {
            ref var entry = ref entries.Current;
            _shares.ExpectReading(Math.Min(entries.Number + 2, _shares.Entries.Count - 1));
            Share(window, new NodeId(entry.Key.Code).Group, entry.Key, entry.Value.Counts,
                _shares.LatenciesOf(entry.Value));
        }

        _breakdowns.Close(window);
        _relations.Clear();
        _shares.Clear();
        _admission.NextWindow();
    }

    public void Transfer(StateTransfer state)
    {
        Sum();
        _completions.Transfer(state);
        _conditionalCompletions.Transfer(state);
        _relations.Transfer(state);
        _shares.Transfer(state);
        _breakdowns.Transfer(state);
        _admission.Transfer(state);
        state.Value(ref _admission.Unanswered);
    }

    /// <summary>
    /// Handovers are summed several at a time, so that the waits for their entries in memory overlap.
    /// </summary>
    private void Sum()
    {
        Span<Ended> all = _unsummed.AsSpan(0, _unsummedCount);
        _unsummedCount = 0;
        foreach (ref readonly Ended ended in all)
        {
            Expect(ended, Lookahead.Entry);
        }

        foreach (ref Ended ended in all)
        {
            Origin origin = ended.Handover.Attempt.OriginOn(ended.Link);
            ended.IsAdmitted = _admission.TryEnter(_relations.Entries, ended.Relation, origin, out ended.RelationEntry);
            if (ended.IsAdmitted)
            {
                ended.OutgoingEntry = _shares.Entries.Enter(ended.Outgoing);
                ended.IncomingEntry = _shares.Entries.Enter(ended.Incoming);
                _relations.ExpectAdding(ended.RelationEntry);
                _shares.ExpectAdding(ended.OutgoingEntry);
                _shares.ExpectAdding(ended.IncomingEntry);
            }
        }

        foreach (ref readonly Ended ended in all)
        {
            if (ended.IsAdmitted)
            {
                _relations.Add(ended.RelationEntry, ended.Term);
                _shares.Add(ended.OutgoingEntry, ended.Term);
                _shares.Add(ended.IncomingEntry, ended.Term);
                _breakdowns.Add(ended.Handover, ended.Source);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Expect(in Ended ended, Lookahead step)
    {
        _relations.Entries.Expect(ended.Relation, step);
        _shares.Entries.Expect(ended.Outgoing, step);
        _shares.Entries.Expect(ended.Incoming, step);
        _breakdowns.Expect(ended.Handover, ended.Source, step);
    }

    /// <summary>
    /// A source that prepared several eNBs cancels the others once the UE has arrived at one: no failure.
    /// </summary>
    private void SettleAcrossLinks(ref HandoverEvent handover, long end)
    {
        ref Attempt attempt = ref handover.Attempt;
        if (attempt.Source.IsNone && attempt.Sender.IsNone)
        {
            return;
        }

        if (attempt.Outcome == Outcome.Completed)
        {
            (attempt.Is(AttemptFlags.Conditional) ? _conditionalCompletions : _completions).Add(handover, end);
        }
        else if (attempt.Outcome == Outcome.Cancelled && attempt.Is(AttemptFlags.Acknowledged)
            && (_completions.CompletedDuring(handover, end) || _conditionalCompletions.CompletedDuring(handover, end)))
        {
            attempt.Outcome = Outcome.Unused;
            attempt.FailureCause = default;
        }
    }

    private void Share(in Window window, EnbGroup owner, SharedKpiKey key, in KpiCounts counts,
        ReadOnlySpan<LatencyBucket> latencies) =>
        output.Events.Send(
            owner, window.LastInstant, 0, new KpiShareEvent { Key = key, Counts = counts, Partial = window.Partial },
                latencies);

    private struct Ended
    {
        public HandoverEvent Handover;
        public KpiTerm Term;
        public long Link;
        public NodeId Source, Target;
        public int RelationEntry, OutgoingEntry, IncomingEntry;
        public bool IsAdmitted;

        public readonly Relation Relation => new(Handover.Attempt.Source, Handover.Target);

        public readonly SharedKpiKey Outgoing => new(Source.Code, KpiScope.Outgoing);

        public readonly SharedKpiKey Incoming => new(Target.Code, KpiScope.Incoming);
    }
}
