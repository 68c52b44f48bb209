using X2Stream.Decode;

namespace X2Stream.Simulate.Radio;

/// <summary>
/// A cell's configuration as HandoverPreparationInformation tells it (TS 36.331, 10.3). A comment names the fields
/// of its line.
/// </summary>
internal static class SourceConfig
{
    private const int HysteresisHalfDb = 2, TimeToTrigger320Ms = 8;

    private static readonly int[] OtherCarriers = [6300, 3050];
    private static readonly int[] CellOffsetsDb =
    [
        -24, -22, -20, -18, -16, -14, -12, -10, -8, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18,
        20, 22, 24,
    ];

    /// <summary>AS-Config and AS-Context.</summary>
    public static PerWriter AddSource(this PerWriter writer, RadioConfig cell) => writer
        .Add((0, 1)).AddMeasConfig(cell).AddDedicatedConfig()
        .Add((2, 4), (2, 4), (0x4601, 16)) // EEA2 and EIA2, C-RNTI
        .Add((5, 3), (2, 3), (0, 18)) // MIB: 20 MHz, PHICH
        .AddSib1(cell).AddSib2(cell)
        .Add((1, 2), (cell.Earfcn, 16)) // two antenna ports, the carrier
        .Add((0b101, 3), (cell.Pci, 9), (0x1234, 16)) // ReestablishmentInfo
        .Add((0, 5)).AddIdentity(cell.Eci).AddFixed(cell.Key).Add((0x5678, 16));

    /// <summary>Measurement 1 is A3 on the cell's own carrier; A2, A1 and A5 lead to two others.</summary>
    public static PerWriter AddMeasConfig(this PerWriter writer, RadioConfig cell)
    {
        bool hasOffsets = cell.Offsets.Length > 0;
        writer.Add((0b0_01010110100, 12), (OtherCarriers.Length, 5)) // objects, reports, IDs, quantity, s-Measure
            .Add((0, 5), (0, 3), (hasOffsets ? 0b0_001000 : 0, 7), (cell.Earfcn, 16), (5, 3), (1, 1), (1, 2));
        foreach ((int index, (int pci, int offsetDb)) in cell.Offsets.Index())
        {
            writer.Add(index == 0 ? [(cell.Offsets.Length - 1, 5)] : [])
                .Add((index, 5), (pci, 9), (Array.IndexOf(CellOffsetsDb, offsetDb), 5));
        }

        foreach ((int index, int earfcn) in OtherCarriers.Index())
        {
            writer.Add((1 + index, 5), (0, 3), (0, 7), (earfcn, 16), (3, 3), (1, 1), (1, 2));
        }

        writer.Add((3, 5))
            .Add((0, 5), (2, 7), (30 + (2 * cell.A3OffsetDb), 6), (0, 1)).AddReporting() // A3
            .Add((1, 5), (1, 7), (26, 8)).AddReporting() // A2
            .Add((2, 5), (0, 7), (30, 8)).AddReporting() // A1
            .Add((3, 5), (4, 7), (24, 8), (32, 8)).AddReporting() // A5
            .Add((4, 5));
        ReadOnlySpan<(int Object, int Report)> measurements = [(0, 0), (0, 1), (0, 2), (1, 3), (2, 3)];
        for (int index = 0; index < measurements.Length; index++)
        {
            writer.Add((index, 5), (measurements[index].Object, 5), (measurements[index].Report, 5));
        }

        return writer.Add((0b0_1000_00, 7), (70, 7)); // default filters, s-Measure
    }

    // Hysteresis, time to trigger; by RSRP, both quantities, eight cells, every 240 ms, without end.
    private static PerWriter AddReporting(this PerWriter writer) =>
        writer.Add((HysteresisHalfDb, 5), (TimeToTrigger320Ms, 4), (0b01, 2), (7, 3), (1, 4), (7, 3));

    private static PerWriter AddDedicatedConfig(this PerWriter writer) => writer
        .Add((0b0_110101, 7), (1, 1), (0b011_0_11, 6), (0b011_1_11, 6)) // two SRBs with defaults
        .Add((0, 4), (0b0_11111, 6), (5, 4), (0, 5), (0b0_110, 4), (7, 3), (0b10, 2)) // a DRB and its PDCP
        .Add((0, 3), (15, 6), (3, 3), (14, 4), (7, 3), (7, 5), (12, 6)) // RLC in acknowledged mode
        .Add((0, 3), (0b011, 3), (12, 4), (1, 4), (1, 3), (3, 2)) // its logical channel
        .Add((0b0_0_101, 5), (0b11, 2), (4, 4), (0, 4), (0, 4), (7, 3), (1, 1), (4, 3), (4, 3), (1, 2)) // MAC
        .Add((0b0_1000001011, 11), (2, 3), (0b11, 2), (3, 3), (1, 3)) // PDSCH, CQI
        .Add((0b10, 2), (0, 11), (38, 10), (0b01, 2)) // periodic CQI
        .Add((0, 2), (1, 3), (0, 1), (1, 1), (4, 11), (15, 8), (4, 3)); // antennas, scheduling request

    private static PerWriter AddSib1(this PerWriter writer, RadioConfig cell) => writer
        .Add((0, 4), (0, 3)).AddPlmn().Add((1, 1), (cell.Tac, 16)).AddIdentity(cell.Eci).Add((0b100, 3))
        .Add((0, 1), (8, 6), (2, 6), (0, 5), (1, 3), (0, 5), (5, 3), (0, 5)); // selection, band 3, scheduling

    private static PerWriter AddSib2(this PerWriter writer, RadioConfig cell) => writer
        .Add((0, 6), (12, 4), (1, 2), (8, 4), (6, 4), (7, 3), (7, 3), (3, 3)) // RACH
        .Add((1, 2), (2, 2), (2, 3), (cell.Pci, 10), (3, 6), (0, 1), (12, 4), (4, 7)) // BCCH, PCCH, PRACH
        .Add((78, 7), (1, 2), (0, 3), (4, 7), (1, 1), (0, 10)) // PDSCH, PUSCH
        .Add((0, 2), (2, 7), (0, 3), (36, 11), (0, 1)) // PUCCH, no sounding
        .Add((46, 8), (5, 3), (12, 5), (0b01_01_01_01_01, 10), (5, 3), (0, 1)) // power control, cyclic prefix
        .Add((0, 1), (5, 3), (1, 3), (5, 3), (6, 3), (3, 3), (0, 3)) // timers
        .Add((0, 7), (7, 3)); // uplink carrier, time alignment
}
