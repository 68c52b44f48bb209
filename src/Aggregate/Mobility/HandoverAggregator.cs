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
    AnalysisSettings settings, StageOutput output, Counters counters, IdLengths idLengths, RelationTrends trends)
{
    private const int MostUnansweredRelations = 60_000;

    private readonly RecentCompletions _completions = new(settings.PrepareTimeout + settings.ExecuteTimeout, counters);
    private readonly RecentCompletions _conditionalCompletions =
        new(settings.PrepareTimeout + settings.ConditionalTimeout, counters);
    private readonly KpiTable<Relation> _relations = new();
    private readonly KpiTable<SharedKpiKey> _shares = new();
    private readonly HandoverBreakdowns _breakdowns = new(output, trends);
    private readonly Admission _admission =
        new(counters, Counter.KpiLimit, freeSize: 50_000, quota: 1024, limit: 16_000_000);
    private readonly Ended[] _unsummed = new Ended[32];
    private int _unsummedCount, _unansweredRelations;

    public void Handle(in Event ended)
    {
        HandoverEvent handover = ended.Body<HandoverEvent>();
        ref Attempt attempt = ref handover.Attempt;
        SettleAcrossLinks(ref handover, ended.Time);
        NodeId source = attempt.Sender.IsNone ? idLengths.NodeOf(attempt.Source) : attempt.Sender;
        NodeId target = idLengths.NodeOf(handover.Target);
        HandoverRows.Write(output.Rows, handover, ended.Time, source, target, settings.Inventory);

        _unsummed[_unsummedCount++] = new Ended(handover, ended.Time, ended.Link, source, target);
        _relations.Entries.Expect(new Relation(attempt.Source, handover.Target));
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

        foreach (ref var entry in _shares.Entries)
        {
            Share(window, new NodeId(entry.Key.Code).Group, entry.Key, entry.Value.Counts,
                _shares.LatenciesOf(entry.Value));
        }

        _breakdowns.Close(window);
        _relations.Clear();
        _shares.Clear();
        _admission.NextWindow();
        _unansweredRelations = 0;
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
        state.Value(ref _unansweredRelations);
    }

    private static void Add<TKey>(KpiTable<TKey> table, ref Kpi kpi, in HandoverEvent handover, long end)
        where TKey : unmanaged
    {
        table.Add(ref kpi, handover.Attempt, end);
        if (handover.AdmittedCount < handover.RequestedCount && handover.Attempt.Counts
            && handover.Attempt.Is(AttemptFlags.Acknowledged))
        {
            kpi.Counts.PartiallyAdmitted++;
        }
    }

    /// <summary>
    /// Handovers are summed several at a time, so that the waits for their entries in memory overlap.
    /// </summary>
    private void Sum()
    {
        ReadOnlySpan<Ended> all = _unsummed.AsSpan(0, _unsummedCount);
        _unsummedCount = 0;
        foreach (ref readonly Ended ended in all)
        {
            _relations.Entries.ExpectEntry(ended.Relation);
            _shares.Entries.ExpectEntry(ended.Outgoing);
            _shares.Entries.ExpectEntry(ended.Incoming);
            _breakdowns.Expect(ended.Handover, new NodeId(ended.Outgoing.Code));
        }

        foreach (ref readonly Ended ended in all)
        {
            if (HasRoomFor(ended)
                && _admission.TryEnter(_relations.Entries, ended.Relation, ended.Link, out int entry))
            {
                Add(_relations, ref _relations.Entries[entry].Value, ended.Handover, ended.Time);
                Add(_shares, ref _shares.Entries.GetOrAdd(ended.Outgoing), ended.Handover, ended.Time);
                Add(_shares, ref _shares.Entries.GetOrAdd(ended.Incoming), ended.Handover, ended.Time);
                _breakdowns.Add(ended.Handover, new NodeId(ended.Outgoing.Code));
            }
        }
    }

    /// <summary>A flood from many addresses looks like a large network, except that nobody answers it.</summary>
    private bool HasRoomFor(in Ended ended)
    {
        ref readonly Attempt attempt = ref ended.Handover.Attempt;
        if (attempt.Is(AttemptFlags.Acknowledged) || attempt.Outcome == Outcome.Rejected
            || _relations.Entries.Find(ended.Relation) >= 0 || _unansweredRelations++ < MostUnansweredRelations)
        {
            return true;
        }

        counters[Counter.KpiLimit]++;
        return false;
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

    private readonly struct Ended(in HandoverEvent handover, long time, long link, NodeId source, NodeId target)
    {
        public readonly HandoverEvent Handover = handover;
        public readonly long Time = time, Link = link;
        public readonly Relation Relation = new(handover.Attempt.Source, handover.Target);
        public readonly SharedKpiKey Outgoing = new(source.Code, KpiScope.Outgoing),
            Incoming = new(target.Code, KpiScope.Incoming);
    }
}
