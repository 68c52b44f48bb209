using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>Writes a row for each RLF INDICATION (8.3.9) and HANDOVER REPORT (8.3.10).</summary>
internal sealed class MobilityFailures(
    StageContext stage, CellRegistry cells, RelationTrends relations, CellTrends hotSpots)
{
    public void Handle(in Event reported)
    {
        ref readonly MobilityFailureEvent failure = ref reported.Body<MobilityFailureEvent>();
        bool rlf = failure.Failed == MobilityFailureKind.Rlf;
        NodeId enb = rlf ? stage.Names.NodeOf(failure.Receiver) : stage.Names.NodeOf(failure.Source);
        CellId failureCell = rlf ? cells.OnlyCellWithPci(enb, failure.Pci) : failure.Failure;
        stage.Write(MobilityTables.MobilityFailures, new(reported.Time, failure, failureCell, enb));

        if (!rlf)
        {
            hotSpots.AddReport(failure.Source, failure.Failure, failure.Failed, reported.Origin);
        }
        else if (!failureCell.IsNone && failureCell != failure.Reestablishment)
        {
            relations.AddReestablishment(new Relation(failureCell, failure.Reestablishment), reported.Origin);
        }
    }
}
