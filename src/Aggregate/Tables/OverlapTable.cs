using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

/// <summary>A window's counts, with what is known at its end of the cell and of the PCI heard.</summary>
internal readonly record struct OverlapFigures(OverlapSums Counts, RadioCell Own, CellId Neighbour);

internal static class OverlapTable
{
    public static Table<WindowRow<OverlapKey, OverlapFigures>> CellOverlap { get; } = new(
        "cell_overlap",
        "How strongly the UEs of a cell heard one PCI in a window, by RLF reports and traces' measurement reports. "
        + "These are sent on an event, so they sample the cell's edge and not all its area.",
        key: "window_start cell neighbour_pci neighbour_earfcn", owner: "cell",
        ByWindow<OverlapKey, OverlapFigures>()
            .Cell("cell", (in r) => r.Key.Cell, "The UEs' cell: the serving one, or the failure cell.")
            .Int32("neighbour_pci", (in r) => r.Key.Pci, "The PCI that they heard.")
            .Optional("neighbour_earfcn", (in r) => r.Key.Earfcn,
                "Its carrier; null where a trace does not show what the UE was told to measure.")
            .Cell("neighbour_cell", (in r) => r.Sums.Neighbour,
                "The one neighbour with that PCI, else the nearest such cell in the inventory, else null.")
            .Int32("samples", (in r) => r.Sums.Counts.Samples, "The reports that give its RSRP.")
            .Int32("within_6db", (in r) => r.Sums.Counts.Within6Db,
                "Those in which that is at least the cell's less 6 dB.")
            .Int32("stronger", (in r) => r.Sums.Counts.Stronger, "Those in which it is above the cell's.")
            .Int32("earfcn", (in r) => r.Sums.Own.KnownEarfcn,
                "The cell's own carrier, where known. Only a neighbour on it interferes.", new Rollup.Last())
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key.Cell), CellName)
            .Text("neighbour_name", (in r) => r.Names.NameOf(r.Sums.Neighbour),
                "The neighbour's name in the inventory.")
            .Partial());
}
