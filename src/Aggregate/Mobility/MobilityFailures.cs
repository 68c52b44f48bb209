using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// Writes a row for each RLF INDICATION (8.3.9), HANDOVER REPORT (8.3.10) and context retrieval (8.3.13), and passes on
/// those that name a relation.
/// </summary>
internal sealed class MobilityFailures(StageContext stage, PciDirectory pcis, MobilityKpis kpis, CellOverlaps overlaps)
{
    public void Handle(in Event reported)
    {
        ref readonly MobilityFailureEvent sent = ref reported.Body<MobilityFailureEvent>();
        ref readonly FailureInfo info = ref sent.Info;
        NodeId enb = info.IsReport ? stage.Names.NodeOf(info.Source) : stage.Names.NodeOf(sent.Receiver);
        CellId failed = info.IsReport ? info.Failure
            : !info.Report.FailedCell.IsNone || info.Pci < 0 ? info.Report.FailedCell
            : pcis.CellWithPci(enb, info.Pci, info.Reestablishment, sent.ReestablishmentEarfcn);
        stage.Write(MobilityTables.MobilityFailures, new(reported.Time, info, failed, enb));
        overlaps.HandleFailure(failed, reported);

        if (info.Kind is MobilityFailureKind.TooEarly or MobilityFailureKind.WrongCell)
        {
            kpis.AddReport(new(reported.Time, new Relation(info.Source, failed), info, default, reported.Origin));
        }
        else if (!info.IsReport && !failed.IsNone && !info.Reestablishment.IsNone)
        {
            var ue = new FailedUe(reported.Link, failed.Group, info.Pci, info.Crnti);
            kpis.AddReestablishment(
                new(reported.Time, new Relation(failed, info.Reestablishment), info, ue, reported.Origin));
        }
    }
}
