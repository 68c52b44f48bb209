using X2Stream.Aggregate.Rows;

namespace X2Stream.Aggregate.Tables;

/// <summary>The columns from RRC containers. Each is null where its container is absent, broken or silent.</summary>
internal static class RadioColumns
{
    public static Columns<HandoverRow> Radio(this Columns<HandoverRow> columns) => columns
        .Int32("source_pci", (in r) => r.Request.SourceRadio.KnownPci, "The source's PCI, from the RRC context.")
        .Int32("source_earfcn", (in r) => r.Request.SourceRadio.KnownEarfcn, "Its downlink carrier.")
        .Int32("target_pci", (in r) => r.Ack.TargetRadio.KnownPci, "The target's PCI, from the handover command.")
        .Int32("target_earfcn", (in r) => r.Ack.TargetRadio.KnownEarfcn,
            "Its downlink carrier; the source's where the command names none.")
        .Int32("t304_ms", (in r) => r.Ack.T304Ms > 0 ? r.Ack.T304Ms : null,
            "How long the UE may try to reach the target.")
        .Real("a3_offset_db", (in r) => r.Ack.A3.IsKnown ? r.Ack.A3.OffsetDb : null,
            "Of the UE's first A3 measurement on the target's carrier that does not report on leaving.")
        .Real("hysteresis_db", (in r) => r.Ack.A3.IsKnown ? r.Ack.A3.HysteresisDb : null, "Of the same measurement.")
        .Int32("time_to_trigger_ms", (in r) => r.Ack.A3.IsKnown ? r.Ack.A3.TimeToTriggerMs : null,
            "Of the same measurement.")
        .Int32("cell_offset_db", (in r) => r.Ack.A3.HasCellOffset ? r.Ack.A3.CellOffsetDb : null,
            "The offset that it gives the target's PCI; 0 where it lists none.");

    public static Columns<FailureRow> Radio(this Columns<FailureRow> columns) => columns
        .Int32("rsrp_dbm", (in r) => r.Failure.Report is { IsKnown: true } report ? report.RsrpDbm : null,
            "The last RSRP of the UE's cell, from its RLF report.")
        .Real("rsrq_db", (in r) => r.Failure.Report is { HasRsrq: true } report ? report.RsrqHalfDb / 2.0 : null,
            "The last RSRQ.")
        .Label<ConnectionFailure>("failure_type", (in r) => r.Failure.Report.Type is > 0 and var type ? type : null,
            "A radio link failure, or a handover failure.")
        .Int32("best_neighbour_pci",
            (in r) => r.Failure.Report is { HasNeighbour: true } report ? report.BestNeighbourPci : null,
            "The first E-UTRA neighbour with the highest RSRP.")
        .Int32("best_neighbour_rsrp_dbm",
            (in r) => r.Failure.Report is { HasNeighbour: true } report ? report.BestNeighbourRsrpDbm : null,
            "Its RSRP.");

    public static Columns<AdditionRow> Radio(this Columns<AdditionRow> columns) => columns
        .Int32("nr_pci", (in r) => r.Addition.Request.Nr is { IsKnown: true } nr ? nr.Pci : null,
            "The first NR candidate with the highest SSB RSRP, from CG-ConfigInfo.")
        .Int32("nr_arfcn", (in r) => r.Addition.Request.Nr is { HasArfcn: true } nr ? nr.Arfcn : null,
            "The frequency of its SSB.")
        .Int32("nr_rsrp_dbm", (in r) => r.Addition.Request.Nr is { IsKnown: true } nr ? nr.RsrpDbm : null, "Its RSRP.")
        .Real("nr_sinr_db", (in r) => r.Addition.Request.Nr is { HasSinr: true } nr ? nr.SinrHalfDb / 2.0 : null,
            "Its SINR.");
}
