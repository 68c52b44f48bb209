using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

/// <summary>Every table of the product.</summary>
internal static class Catalog
{
    public static IReadOnlyList<Table> All { get; } = Numbered(
        MobilityTables.Handovers, MobilityTables.HandoverKpi, MobilityTables.EnbKpi, MobilityTables.HandoverCauses,
        MobilityTables.QciKpi, MobilityTables.MobilityFailures,
        EndcTables.SgnbAdditions, EndcTables.SgnbKpi, EndcTables.SgnbProcedures,
        RadioTables.Interference, RadioTables.ExtendedInterference, RadioTables.AbsPatterns, RadioTables.CellLoad,
        TopologyTables.Cells, TopologyTables.NrCells, TopologyTables.Nodes, TopologyTables.Neighbours,
        HealthTables.Links, HealthTables.LinkEvents, HealthTables.ProtocolErrors, HealthTables.Gaps,
        HealthTables.Findings, HealthTables.FindingEvidence,
        MobilityTables.CellKpi, MobilityTables.MobilityKpi, OverlapTable.CellOverlap,
        EndcTables.SgnbSessions, ManagementTables.MobilityChanges, ManagementTables.InvokeIndications,
        ManagementTables.StatusRefusals);

    public static Table? Find(string name) => All.FirstOrDefault(table => table.Name == name);

    private static Table[] Numbered(params Table[] tables)
    {
        for (int i = 0; i < tables.Length; i++)
        {
            tables[i].Number = i;
        }

        return tables;
    }
}
