using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads the radio of served and neighbour cells (9.2.8, 9.2.110).</summary>
internal static class CellConfigurations
{
    private static ReadOnlySpan<short> Bandwidths => [6, 15, 25, 50, 75, 100, 1];

    public static CellConfiguration Of(in ServedCellInformation cell)
    {
        CellConfiguration radio =
            WithPlmns(cell.BroadcastPLMNs) with { Pci = ValueOf.Clamp(cell.PCI), Tac = (int)cell.TAC };
        if (cell.EUTRAModeInfo is { Kind: EUTRAModeInfoKind.FDD, FDD: var fdd })
        {
            radio.DownlinkArfcn = Earfcn(fdd.DLEARFCN, fdd.IEExtensions, IeId.DLEARFCNExtension);
            radio.UplinkArfcn = Earfcn(fdd.ULEARFCN, fdd.IEExtensions, IeId.ULEARFCNExtension);
            radio.DownlinkPrbs = Prbs(fdd.DLTransmissionBandwidth);
            radio.UplinkPrbs = Prbs(fdd.ULTransmissionBandwidth);
        }
        else if (cell.EUTRAModeInfo is { Kind: EUTRAModeInfoKind.TDD, TDD: var tdd })
        {
            radio.Duplex = Duplex.Tdd;
            radio.DownlinkArfcn = radio.UplinkArfcn = Earfcn(tdd.EARFCN, tdd.IEExtensions, IeId.EARFCNExtension);
            radio.DownlinkPrbs = radio.UplinkPrbs = Prbs(tdd.TransmissionBandwidth);
            uint subframes = (uint)tdd.SubframeAssignment;
            radio.Subframes = subframes <= (uint)TddAssignment.Sa6 ? (TddAssignment)subframes : null;
        }

        return radio;
    }

    public static CellConfiguration Of(in ServedNRCellInformation cell)
    {
        CellConfiguration radio = WithPlmns(cell.BroadcastPLMNs) with { Pci = cell.NrpCI };
        radio.Tac = cell.HasConfiguredTAC ? (int)cell.ConfiguredTAC : cell.HasFiveGSTAC ? (int)cell.FiveGSTAC : -1;
        if (cell.NrModeInfo is { Kind: ServedNRCellInformationNrModeInfoKind.Fdd, Fdd: var fdd })
        {
            (radio.DownlinkArfcn, radio.UplinkArfcn) = (fdd.DlNRFreqInfo.NRARFCN, fdd.UlNRFreqInfo.NRARFCN);
            radio.DownlinkPrbs = NumberIn(fdd.DlNRTxBW.NRNRB.AsnName());
            radio.UplinkPrbs = NumberIn(fdd.UlNRTxBW.NRNRB.AsnName());
            radio.SubcarrierKhz = NumberIn(fdd.DlNRTxBW.NRSCS.AsnName());
        }
        else if (cell.NrModeInfo is { Kind: ServedNRCellInformationNrModeInfoKind.Tdd, Tdd: var tdd })
        {
            radio.Duplex = Duplex.Tdd;
            radio.DownlinkArfcn = radio.UplinkArfcn = tdd.NRFreqInfo.NRARFCN;
            radio.DownlinkPrbs = radio.UplinkPrbs = NumberIn(tdd.NRTxBW.NRNRB.AsnName());
            radio.SubcarrierKhz = NumberIn(tdd.NRTxBW.NRSCS.AsnName());
        }

        return radio;
    }

    public static Neighbour Of(in NeighbourInformationItem neighbour, CellClass? type) => new(
        ValueOf.Cell(neighbour.ECGI), ValueOf.Clamp(neighbour.PCI),
        Earfcn(neighbour.EARFCN, neighbour.IEExtensions, IeId.EARFCNExtension), type);

    public static Neighbour Of(in NRNeighbourInformationItem neighbour) => new(
        ValueOf.Cell(neighbour.NrCellID),
        neighbour.NrpCI,
        neighbour.NRNeighbourModeInfo.Kind switch
        {
            NRNeighbourInformationItemNRNeighbourModeInfoKind.Fdd =>
                neighbour.NRNeighbourModeInfo.Fdd.DlNRFreqInfo.NRARFCN,
            NRNeighbourInformationItemNRNeighbourModeInfoKind.Tdd =>
                neighbour.NRNeighbourModeInfo.Tdd.NRFreqInfo.NRARFCN,
            _ => -1,
        });

    private static CellConfiguration WithPlmns(in BroadcastPLMNsItem plmns)
    {
        CellConfiguration radio = CellConfiguration.Unknown;
        Span<Plmn> listed = radio.Plmns;
        foreach (uint plmn in plmns)
        {
            if (radio.PlmnCount < listed.Length)
            {
                listed[radio.PlmnCount++] = new Plmn(plmn);
            }
        }

        return radio;
    }

    private static int Earfcn(int plain, in IeList extensions, int id) =>
        extensions.Count > 0 && extensions.TryFind(id, out PerReader value)
            ? ValueOf.Clamp(EARFCNExtension.From(value))
            : plain;

    private static short Prbs(TransmissionBandwidth bandwidth) =>
        (uint)bandwidth < Bandwidths.Length ? Bandwidths[(int)bandwidth] : (short)-1;

    /// <summary>The number in a name such as <c>nrb106</c> or <c>scs30</c>.</summary>
    private static short NumberIn(string? name) =>
        name is not null && short.TryParse(name.AsSpan(3), out short number) ? number : (short)-1;
}
