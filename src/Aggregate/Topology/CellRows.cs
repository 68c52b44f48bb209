using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Topology;

/// <summary>Writes the rows of <c>cells</c> and <c>nr_cells</c>.</summary>
internal static class CellRows
{
    public static void Write(RowSet rows, long time, ServedCell cell, NodeId node, Inventory inventory)
    {
        CellConfiguration radio = cell.IsConfigured ? cell.Configuration : CellConfiguration.Unknown;
        RowWriter row = rows.Add(cell.Id.IsNr ? TopologyTables.NrCells : TopologyTables.Cells);
        row.Time(time);
        row.Cell(cell.Id);
        row.Optional(radio.Pci);
        row.Optional(radio.DownlinkArfcn);
        row.Label(cell.State);
        row.Node(node);
        row.Optional(radio.UplinkArfcn);
        row.Label<Duplex>(radio.DownlinkArfcn < 0 ? null : radio.Duplex);
        row.Optional(radio.DownlinkPrbs);
        row.Optional(radio.UplinkPrbs);
        row.Optional(radio.Tac);
        row.Text(cell.IsConfigured
            ? string.Join(' ', ((ReadOnlySpan<Plmn>)radio.Plmns)[..radio.PlmnCount].ToArray())
            : null);
        row.Int32(cell.Revision);
        if (cell.Id.IsNr)
        {
            row.Optional(radio.SubcarrierKhz);
        }
        else
        {
            InventoryCell? listed = inventory.Find(cell.Id);
            row.Text(listed?.Name);
            row.Real(listed?.Latitude);
            row.Real(listed?.Longitude);
        }

        row.End();
    }
}
