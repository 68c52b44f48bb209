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
        ref readonly MobilityFailureEvent sent = ref reported.Body<MobilityFailureEvent>();
        ref readonly FailureInfo failure = ref sent.Info;
        bool rlf = !failure.IsReport;
        NodeId enb = rlf ? stage.Names.NodeOf(sent.Receiver) : stage.Names.NodeOf(failure.Source);
        CellId failureCell = failure.Pci >= 0 ? cells.OnlyCellWithPci(enb, failure.Pci) : failure.Failure;
        stage.Write(MobilityTables.MobilityFailures, new(reported.Time, failure, failureCell, enb));

        if (!rlf)
        {
            hotSpots.AddReport(failure.Source, failure.Failure, failure.Kind, reported.Origin);
        }
        else if (failure.Kind == MobilityFailureKind.Rlf && !failureCell.IsNone && failureCell != failure.Reestablishment)
        {
            relations.AddReestablishment(new Relation(failureCell, failure.Reestablishment), reported.Origin);
        }
    }
}
