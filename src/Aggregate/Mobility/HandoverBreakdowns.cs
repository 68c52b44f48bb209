using System.Numerics;
using System.Runtime.Intrinsics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A window's handovers by cause of failure and by QCI.</summary>
internal sealed class HandoverBreakdowns(StageOutput output, RelationTrends trends)
{
    private readonly FlatMap<CauseKey, int> _causes = new();
    private readonly FlatMap<QciKey, Bearers> _qcis = new();

    /// <summary>Asks for the memory that adding the handover will touch.</summary>
    public void Expect(in HandoverEvent handover, NodeId sourceEnb, Lookahead step)
    {
        if (handover.Attempt.Failed)
        {
            _causes.Expect(CauseKeyOf(handover, sourceEnb), step);
        }

        byte qci = handover.Qcis[BitOperations.TrailingZeroCount(handover.RequestedBearers) % QciByBearer.Length];
        _qcis.Expect(new QciKey(handover.Attempt.Source, sourceEnb, qci), step);
    }

    public void Add(in HandoverEvent handover, NodeId sourceEnb)
    {
        ref readonly Attempt attempt = ref handover.Attempt;
        if (attempt.Failed)
        {
            _causes.GetOrAdd(CauseKeyOf(handover, sourceEnb))++;
        }

        var qcis = Vector128.Create<byte>(handover.Qcis);
        for (uint left = attempt.Counts ? handover.RequestedBearers : 0u, alike; left != 0; left &= ~alike)
        {
            byte qci = handover.Qcis[BitOperations.TrailingZeroCount(left)];
            alike = left & Vector128.Equals(qcis, Vector128.Create(qci)).ExtractMostSignificantBits();
            int admitted = BitOperations.PopCount(alike & handover.AdmittedBearers);
            ref Bearers sums = ref _qcis.GetOrAdd(new QciKey(attempt.Source, sourceEnb, qci));
            sums.Requested += BitOperations.PopCount(alike);
            sums.Admitted += admitted;
            sums.Completed += attempt.Outcome == Outcome.Completed ? admitted : 0;
        }
    }

    public void Close(in Window window)
    {
        output.Rows.Reserve(MobilityTables.HandoverCauses, _causes.Count);
        output.Rows.Reserve(MobilityTables.QciKpi, _qcis.Count);
        foreach (ref var entry in _causes)
        {
            WriteCause(window, entry.Key, entry.Value);
        }

        foreach (ref var entry in _qcis)
        {
            WriteQci(window, entry.Key, entry.Value);
        }

        _causes.Clear();
        _qcis.Clear();
    }

    public void Transfer(StateTransfer state)
    {
        _causes.Transfer(state);
        _qcis.Transfer(state);
    }

    private static CauseKey CauseKeyOf(in HandoverEvent handover, NodeId sourceEnb) => new(
        new Relation(handover.Attempt.Source, handover.Target), sourceEnb, handover.Attempt.FailureCause.Code,
        handover.Attempt.Outcome, handover.Attempt.Is(AttemptFlags.Conditional));

    private void WriteCause(in Window window, in CauseKey key, int count)
    {
        RowWriter row = output.Rows.Add(MobilityTables.HandoverCauses);
        row.Time(window.Start);
        row.Cell(key.Relation.Source);
        row.Cell(key.Relation.Target);
        row.Node(key.SourceEnb);
        row.Boolean(key.Conditional);
        row.Label(key.Outcome);
        row.Cause(key.Cause);
        row.Int32(count);
        row.Boolean(window.Partial);
        row.End();
        if (!key.Conditional)
        {
            trends.AddFailures(key.Relation, key.Outcome, key.Cause, count);
        }
    }

    private void WriteQci(in Window window, in QciKey key, in Bearers sums)
    {
        RowWriter row = output.Rows.Add(MobilityTables.QciKpi);
        row.Time(window.Start);
        row.Cell(key.Source);
        row.Node(key.SourceEnb);
        row.Int32((int)key.Qci);
        row.Int32(sums.Requested);
        row.Int32(sums.Admitted);
        row.Int32(sums.Completed);
        row.Ratio(sums.Admitted, sums.Requested);
        row.Ratio(sums.Completed, sums.Requested);
        row.Boolean(window.Partial);
        row.End();
    }

    private readonly struct CauseKey(
        Relation relation, NodeId sourceEnb, ushort cause, Outcome outcome, bool conditional)
    {
        public readonly Relation Relation = relation;
        public readonly NodeId SourceEnb = sourceEnb;
        private readonly long _failure = cause | ((long)outcome << 16) | (conditional ? 1L << 24 : 0);

        public Cause Cause => new((ushort)_failure);

        public Outcome Outcome => (Outcome)(byte)(_failure >> 16);

        public bool Conditional => _failure >> 24 != 0;
    }

    private readonly record struct QciKey(CellId Source, NodeId SourceEnb, long Qci);

    private record struct Bearers(int Requested, int Admitted, int Completed);
}
