using System.Numerics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>Writes the rows of <c>handovers</c> and <c>handover_kpi</c>.</summary>
internal static class HandoverRows
{
    public static void Write(
        RowSet rows, in HandoverEvent handover, long end, NodeId source, NodeId target, Inventory inventory)
    {
        ref readonly Attempt attempt = ref handover.Attempt;
        bool acknowledged = attempt.Is(AttemptFlags.Acknowledged);
        RowWriter row = rows.Add(MobilityTables.Handovers);
        row.Time(attempt.Start);
        row.Time(end);
        row.Cell(attempt.Source);
        row.Cell(handover.Target);
        row.Node(source);
        row.Node(target);
        row.Label(attempt.Outcome);
        row.Cause(attempt.FailureCause);
        row.Int64(attempt.PrepareTime);
        row.Int64(attempt.ExecuteTime(end));
        row.Boolean(attempt.Outcome == Outcome.Completed && attempt.Is(AttemptFlags.ReturnsQuickly));
        row.Boolean(attempt.Is(AttemptFlags.Conditional));
        row.Cause(handover.RequestCause);
        row.Int64(attempt.OldId);
        row.Int64(acknowledged ? attempt.NewId : null);
        row.Int64(handover.S1apId);
        row.Int32(handover.RequestedCount);
        row.Int32(acknowledged ? handover.AdmittedCount : null);
        Span<int> qcis = stackalloc int[QciByBearer.Length];
        row.List(QcisOf(handover, handover.RequestedBearers, qcis));
        row.List(QcisOf(handover, acknowledged ? handover.RequestedBearers & ~handover.AdmittedBearers : 0, qcis));
        row.Cause(handover.BearerRefusalCause);
        row.Label(DapsOf(attempt));
        row.Boolean(attempt.Is(AttemptFlags.StatusTransfer));
        row.Code(handover.EncryptionAlgorithms);
        row.Code(handover.IntegrityAlgorithms);
        row.Boolean(attempt.Is(AttemptFlags.ProbeLoss));
        row.Text(inventory.NameOf(attempt.Source));
        row.Text(inventory.NameOf(handover.Target));
        row.End();
    }

    public static void WriteKpi<TKey>(
        RowSet rows, in Window window, Relation relation, KpiTable<TKey> table, in Kpi kpi, Inventory inventory)
        where TKey : unmanaged
    {
        RowWriter row = rows.Add(MobilityTables.HandoverKpi);
        row.Time(window.Start);
        row.Cell(relation.Source);
        row.Cell(relation.Target);
        table.Write(kpi, ref row);
        kpi.Counts.WriteHandoverCounts(ref row);
        row.Text(inventory.NameOf(relation.Source));
        row.Text(inventory.NameOf(relation.Target));
        row.Boolean(window.Partial);
        row.End();
    }

    private static Daps? DapsOf(in Attempt attempt) =>
        !attempt.Is(AttemptFlags.DapsRequested) ? null
        : attempt.Is(AttemptFlags.DapsAccepted) ? Daps.Accepted
        : attempt.Is(AttemptFlags.DapsAnswered) ? Daps.NotAccepted
        : Daps.Requested;

    private static Span<int> QcisOf(in HandoverEvent handover, int bearers, Span<int> qcis)
    {
        int count = 0;
        for (; bearers != 0; bearers &= bearers - 1)
        {
            qcis[count++] = handover.Qcis[BitOperations.TrailingZeroCount(bearers)];
        }

        return qcis[..count];
    }
}
