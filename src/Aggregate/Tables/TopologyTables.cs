using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Tables;

internal readonly record struct ServedCellRow(long Time, ServedCell Cell, NodeId Node, InventoryCell? Listed)
{
    public CellConfiguration Radio => Cell.IsConfigured ? Cell.Configuration : CellConfiguration.Unknown;
}

internal readonly record struct NodeRow(long Time, NodeId Id, KnownNode Node);

internal readonly record struct NeighbourRow(long Time, ServedCell Cell, Neighbour Neighbour, NeighbourState State);

internal static class TopologyTables
{
    private const string Time = "The time of the message that made the change.";
    private const string Revision = "Counts the changes, to order those of one instant.";
    private const string State = "A deleted cell keeps its last values.", Pci = "The physical cell ID.";

    public static Table<ServedCellRow> Cells { get; } = new(
        "cells", "A change to a served E-UTRA cell. Its values are null where only its state was ever told.",
        key: "time cell revision", owner: "cell",
        new Columns<ServedCellRow>()
            .Time("time", (in r) => r.Time, Time)
            .Cell("cell", (in r) => r.Cell.Id, "The cell.")
            .Optional("pci", (in r) => r.Radio.Pci, Pci)
            .Optional("earfcn", (in r) => r.Radio.DownlinkArfcn,
                "The downlink EARFCN, from its extension IE where present.")
            .Label<CellState>("state", (in r) => r.Cell.State, State)
            .Node("enb", (in r) => r.Node, "The eNB that serves it.")
            .Optional("ul_earfcn", (in r) => r.Radio.UplinkArfcn, "The uplink EARFCN.")
            .Carrier()
            .Text("cell_name", (in r) => r.Listed?.Name, SharedColumns.CellName)
            .Real("latitude", (in r) => r.Listed?.Latitude, "From the inventory.")
            .Real("longitude", (in r) => r.Listed?.Longitude, "From the inventory.")
            .Label("subframe_assignment", (in r) => r.Radio.Subframes, "A TDD cell's uplink and downlink subframes.")
            .Label("cell_type", (in r) => r.Radio.Type, "Its size, where `--ie` binds `cell-type`."));

    public static Table<ServedCellRow> NrCells { get; } = new(
        "nr_cells", "A change to a served NR cell.",
        key: "time cell revision", owner: "cell",
        new Columns<ServedCellRow>()
            .Time("time", (in r) => r.Time, Time)
            .Cell("cell", (in r) => r.Cell.Id, "The cell, as `MCC-MNC-NCI`.")
            .Optional("pci", (in r) => r.Radio.Pci, Pci)
            .Optional("arfcn", (in r) => r.Radio.DownlinkArfcn, "The downlink NR-ARFCN.")
            .Label<CellState>("state", (in r) => r.Cell.State, State)
            .Node("gnb", (in r) => r.Node, "The en-gNB that serves it, where known.")
            .Optional("ul_arfcn", (in r) => r.Radio.UplinkArfcn, "The uplink NR-ARFCN.")
            .Carrier()
            .Optional("scs_khz", (in r) => r.Radio.SubcarrierKhz, "The downlink subcarrier spacing."));

    public static Table<NodeRow> Nodes { get; } = new(
        "nodes", "A node's first set-up, or a change to its GU groups.",
        key: "time node kind id_bits revision", owner: "node",
        new Columns<NodeRow>()
            .Time("time", (in r) => r.Time, Time)
            .Node("node", (in r) => r.Id, "The node.")
            .Label<NodeKind>("kind", (in r) => r.Id.IsGnb ? NodeKind.EnGnb : NodeKind.Enb, "The kind of node.")
            .Int32("id_bits", (in r) => r.Id.Bits,
                "The length of its ID: 18, 20, 21 or 28 for an eNB, 22 to 32 for an en-gNB.")
            .Text("gu_groups", (in r) => TextOf(r.Node.Groups),
                "Its GU groups as `MCC-MNC-MMEGI`, separated by spaces.")
            .Int32("revision", (in r) => r.Node.Revision, Revision));

    public static Table<NeighbourRow> Neighbours { get; } = new(
        "neighbours", "A change to one entry of a cell's neighbour list.",
        key: "time cell neighbour_cell radio revision", owner: "cell",
        new Columns<NeighbourRow>()
            .Time("time", (in r) => r.Time, Time)
            .Cell("cell", (in r) => r.Cell.Id, "The cell whose list it is.")
            .Cell("neighbour_cell", (in r) => r.Neighbour.Cell, "The listed cell.")
            .Label<Radio>("radio", (in r) => r.Neighbour.Cell.IsNr ? Radio.Nr : Radio.Eutra, "The listed cell's radio.")
            .Optional("pci", (in r) => r.Neighbour.Pci, "Its physical cell ID, as listed.")
            .Optional("arfcn", (in r) => r.Neighbour.Arfcn, "Its downlink EARFCN or NR-ARFCN, as listed.")
            .Label<NeighbourState>("state", (in r) => r.State, "Whether it is now on the list.")
            .Int32("revision", (in r) => r.Cell.Revision, Revision)
            .Label("subframe_assignment", (in r) => r.Cell.Configuration.Subframes,
                "That of `cell`, if it is TDD. A list gives none for the listed cell, whose row of `cells` has it.")
            .Label("cell_type", (in r) => r.Neighbour.Type, "The listed cell's size, where `--ie` binds `cell-type`."));

    private static Columns<ServedCellRow> Carrier(this Columns<ServedCellRow> columns) => columns
        .Label<Duplex>("duplex", (in r) => r.Radio.DownlinkArfcn < 0 ? null : r.Radio.Duplex, "The duplex mode.")
        .Optional("dl_prbs", (in r) => r.Radio.DownlinkPrbs, "The downlink bandwidth in PRBs.")
        .Optional("ul_prbs", (in r) => r.Radio.UplinkPrbs, "The uplink bandwidth in PRBs.")
        .Optional("tac", (in r) => r.Radio.Tac, "The tracking area code.")
        .Text("broadcast_plmns", (in r) => r.Cell.IsConfigured ? PlmnsOf(r.Cell.Configuration) : null,
            "The broadcast PLMNs, separated by spaces.")
        .Int32("revision", (in r) => r.Cell.Revision, Revision);

    private static string PlmnsOf(in CellConfiguration radio) =>
        string.Join(' ', ((ReadOnlySpan<Plmn>)radio.Plmns)[..radio.PlmnCount].ToArray());

    private static string? TextOf(GuGroup[] groups) =>
        groups.Length == 0 ? null : string.Join(' ', groups.Select(group => $"{group.Plmn}-{group.MmeGroup}"));
}
