using X2Stream.Decode;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Timing;
using static X2Stream.Simulate.Radio.RrcBits;

namespace X2Stream.Simulate.Radio;

/// <summary>
/// Valid RRC messages for X2AP's containers (TS 36.331 and TS 38.331), as the cells' settings give them.
/// A comment names the fields of each line.
/// </summary>
internal static class RrcContainers
{
    public const int NrArfcn = 636_666;

    /// <summary>MeasurementTimingConfiguration with no option.</summary>
    public static byte[] MeasurementTiming { get; } = [0];

    /// <summary>CG-Config with one candidate frequency.</summary>
    public static byte[] CellGroupConfig { get; } = Bits((0, 3), (0b10, 10), (0, 5), (NrArfcn, 22)).ToArray();

    /// <summary>UE-EUTRA-Capability. Its size grows with the square of the number of bands.</summary>
    public static byte[] Capability(int bands, Dice dice)
    {
        // Feature groups present; Release 11; category 4; ROHC profiles; physical layer; the number of bands.
        PerWriter writer = Bits((0b10, 2), (3, 4), (3, 3), (0b00_1100_00000, 11), (0, 2), (bands - 1, 6));
        for (int band = 0; band < bands; band++)
        {
            writer.Add((band, 6), (0, 1)); // bandEUTRA, full duplex
        }

        writer.Add((bands - 1, 6));
        for (int band = 0; band < bands; band++)
        {
            writer.Add((0, 1), (bands - 1, 6)); // no other RAT; then whether each band needs gaps
            for (int other = 0; other < bands; other++)
            {
                writer.WriteBit(dice.Chance(0.9));
            }
        }

        return writer.Add((0x7FCF_FEB2, 32), (0, 7)).ToArray(); // feature groups; no inter-RAT parameters
    }

    /// <summary>
    /// The start of HandoverPreparationInformation, which many UEs share; it ends in the middle of an octet. The
    /// second container is of a RAT that LTE passes on unread.
    /// </summary>
    public static byte[] Capabilities(byte[] capability, byte[] otherRat) =>
        Bits((0, 4), (0b1010, 4), (2, 4)) // Release 8, AS-Config and AS-Context, two containers
            .Add((0, 4)).AddOctets(capability) // eutra
            .Add((4, 4)).AddOctets(otherRat) // cdma2000-1XRTT
            .ToArray();

    /// <summary>The rest of HandoverPreparationInformation, which all UEs of a cell share.</summary>
    public static byte[] Source(RadioConfig source) => Bits((0, 4)).AddSource(source).ToArray();

    /// <summary>Joins <see cref="Capabilities"/> and <see cref="Source"/>.</summary>
    public static byte[] HandoverPreparation(byte[] capabilities, byte[] source) =>
        [.. capabilities.AsSpan(..^1), (byte)(capabilities[^1] | source[0]), .. source.AsSpan(1)];

    /// <summary>The start of CG-ConfigInfo, with the UE's capability. It ends with an octet.</summary>
    public static byte[] NrCapabilities(byte[] capability) =>
        Bits((0, 3), (0b11 << 11, 13)).AddOctets(Bits((1, 4), (2, 3)).AddOctets(capability).Bytes).ToArray();

    /// <summary>CG-ConfigInfo, with one candidate.</summary>
    public static byte[] CellGroupConfigInfo(byte[] nrCapabilities, int nrPci, Dice dice)
    {
        int rsrp = 45 + dice.Below(35), sinr = rsrp + dice.Below(12);
        return
        [
            .. nrCapabilities,
            .. Bits((0, 3), (0b0_1001, 5), (NrArfcn, 22), (0, 3), (0b01, 2), (nrPci, 10)) // a carrier, a cell
                .Add((0b0_10_101, 6), (rsrp, 7), (sinr, 7)).Bytes, // RSRP and SINR of its SSB
        ];
    }

    /// <summary>A DL-DCCH-Message with an RRCConnectionReconfiguration that sets up a cell's measurements.</summary>
    public static byte[] MeasurementSetup(RadioConfig cell) =>
        Bits((4, 5), (0, 2), (0, 4), (0b100000, 6)).AddMeasConfig(cell).ToArray();

    /// <summary>HandoverCommand, which holds a <see cref="Handover"/>.</summary>
    public static byte[] HandoverCommand(RadioConfig target, bool namesCarrier = false) =>
        Bits((0, 5)).AddOctets(Handover(target, namesCarrier)).ToArray();

    /// <summary>A DL-DCCH-Message with an RRCConnectionReconfiguration that leads to the cell.</summary>
    public static byte[] Handover(RadioConfig target, bool namesCarrier = false) =>
        Bits((4, 5), (0, 2), (0, 4), (0b110010, 6)) // type, transaction, Release 8, options
            .AddMeasConfig(target)
            .Add((namesCarrier ? 0b0_1000 : 0, 5), (target.Pci, 9)) // MobilityControlInfo
            .Add(namesCarrier ? [(0, 1), (target.Earfcn, 16)] : [])
            .Add((5, 3), (0x4601, 16)) // T304 of 1 s, C-RNTI
            .Add((0, 10), (0, 1), (target.Pci, 10)) // RadioResourceConfigCommon: the PRACH's root sequence
            .Add((0, 3), (4, 7), (1, 1), (0, 10), (0, 1)) // PUSCH, reference signals, cyclic prefix
            .Add((0, 4), (UeProfile.NextHop, 3)) // SecurityConfigHO within LTE
            .ToArray();
}
