using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static class TopologyTables
{
    private static readonly Column Time = Column.Time("time", "The time of the message that made the change.");

    private static readonly Column Revision =
        Column.Int32("revision", "Counts the changes, to order those of one instant.");

    private static readonly Column State = Column.Label<CellState>("state", "A deleted cell keeps its last values.");

    private static readonly Column[] Carrier =
    [
        Column.Label<Duplex>("duplex", "The duplex mode."),
        Column.Int32("dl_prbs", "The downlink bandwidth in PRBs."),
        Column.Int32("ul_prbs", "The uplink bandwidth in PRBs."),
        Column.Int32("tac", "The tracking area code."),
        Column.Text("broadcast_plmns", "The broadcast PLMNs, separated by spaces."),
    ];

    public static Table Cells { get; } = new(
        "cells", "A change to a served E-UTRA cell. Its values are null where only its state was ever told.",
        key: "time cell revision", owner: "cell",
        [
            Time,
            Column.Cell("cell", "The cell."),
            Column.Int32("pci", "The physical cell ID."),
            Column.Int32("earfcn", "The downlink EARFCN, from its extension IE where present."),
            State,
            Column.Node("enb", "The eNB that serves it."),
            Column.Int32("ul_earfcn", "The uplink EARFCN."),
            .. Carrier,
            Revision,
            CellName,
            Column.Real("latitude", "From the inventory."),
            Column.Real("longitude", "From the inventory."),
        ]);

    public static Table NrCells { get; } = new(
        "nr_cells", "A change to a served NR cell.",
        key: "time cell revision", owner: "cell",
        [
            Time,
            Column.Cell("cell", "The cell, as `MCC-MNC-NCI`."),
            Column.Int32("pci", "The physical cell ID."),
            Column.Int32("arfcn", "The downlink NR-ARFCN."),
            State,
            Column.Node("gnb", "The en-gNB that serves it, where known."),
            Column.Int32("ul_arfcn", "The uplink NR-ARFCN."),
            .. Carrier,
            Revision,
            Column.Int32("scs_khz", "The downlink subcarrier spacing."),
        ]);

    public static Table Nodes { get; } = new(
        "nodes", "A node's first set-up, or a change to its GU groups.",
        key: "time node kind id_bits revision", owner: "node",
        [
            Time,
            Column.Node("node", "The node."),
            Column.Label<NodeKind>("kind", "The kind of node."),
            Column.Int32("id_bits", "The length of its ID: 18, 20, 21 or 28 for an eNB, 22 to 32 for an en-gNB."),
            Column.Text("gu_groups", "Its GU groups as `MCC-MNC-MMEGI`, separated by spaces."),
            Revision,
        ]);

    public static Table Neighbours { get; } = new(
        "neighbours", "A change to one entry of a cell's neighbour list.",
        key: "time cell neighbour_cell radio revision", owner: "cell",
        [
            Time,
            Column.Cell("cell", "The cell whose list it is."),
            Column.Cell("neighbour_cell", "The listed cell."),
            Column.Label<Radio>("radio", "The listed cell's radio."),
            Column.Int32("pci", "Its physical cell ID, as listed."),
            Column.Int32("arfcn", "Its downlink EARFCN or NR-ARFCN, as listed."),
            Column.Label<NeighbourState>("state", "Whether it is now on the list."),
            Revision,
        ]);
}
