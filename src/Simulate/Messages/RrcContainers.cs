using X2Stream.Decode;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Messages;

/// <summary>
/// Valid RRC messages for X2AP's containers (TS 36.331 and TS 38.331), so that Wireshark can open them. RRC is
/// unaligned PER, which for these few fields is a row of bits; a comment names the fields of each line.
/// </summary>
internal static class RrcContainers
{
    public const int NrArfcn = 636_666;

    /// <summary>MeasurementTimingConfiguration with no option.</summary>
    public static byte[] MeasurementTiming { get; } = [0];

    /// <summary>CG-Config with one candidate frequency.</summary>
    public static byte[] CellGroupConfig { get; } = Bits((0, 3), (0b10, 10), (0, 5), (NrArfcn, 22)).Bytes.ToArray();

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

        return writer.Add((0x7FCF_FEB2, 32), (0, 7)).Bytes.ToArray(); // feature groups; no inter-RAT parameters
    }

    /// <summary>HandoverPreparationInformation. The second container is of a RAT that LTE passes on unread.</summary>
    public static byte[] HandoverPreparation(byte[] capability, byte[] otherRat) =>
        Bits((0, 4), (0, 4), (2, 4)) // Release 8, no option, two containers
            .Add((0, 4)).AddOctets(capability) // eutra
            .Add((4, 4)).AddOctets(otherRat) // cdma2000-1XRTT
            .Bytes.ToArray();

    /// <summary>CG-ConfigInfo with the UE's capability.</summary>
    public static byte[] CellGroupConfigInfo(byte[] capability) =>
        Bits((0, 3), (1 << 12, 13)).AddOctets(Bits((1, 4), (2, 3)).AddOctets(capability).Bytes).Bytes.ToArray();

    /// <summary>
    /// HandoverCommand with an RRCConnectionReconfiguration that leads to the cell and lists its neighbours.
    /// </summary>
    public static byte[] HandoverCommand(Cell target)
    {
        int[] pcis = [.. target.Neighbours.Select(neighbour => neighbour.Pci)];
        PerWriter message = Bits((4, 5), (0, 2), (0, 4), (0b110010, 6)) // type, transaction, Release 8, options
            .Add((0b0_01000000000, 12), (0, 5), (0, 5), (0, 3)) // MeasConfig: one object, its ID, E-UTRA
            .Add((0b0_001000, 7), (Cell.Earfcn, 16), (5, 3), (1, 1), (1, 2), (pcis.Length - 1, 5));
        for (int index = 0; index < pcis.Length; index++)
        {
            message.Add((index, 5), (pcis[index], 9), (15, 5)); // an offset of 0 dB
        }

        message.Add((0, 5), (target.Pci, 9), (5, 3), (0x4601, 16)) // MobilityControlInfo: T304 of 1 s, C-RNTI
            .Add((0, 10), (0, 1), (target.Pci, 10)) // RadioResourceConfigCommon: the PRACH's root sequence
            .Add((0, 3), (4, 7), (1, 1), (0, 10), (0, 1)) // PUSCH, reference signals, cyclic prefix
            .Add((0, 4), (UeProfile.NextHop, 3)); // SecurityConfigHO within LTE
        return Bits((0, 5)).AddOctets(message.Bytes).Bytes.ToArray();
    }

    private static PerWriter Bits(params ReadOnlySpan<(int Value, int Bits)> fields) => new PerWriter().Add(fields);

    private static PerWriter Add(this PerWriter writer, params ReadOnlySpan<(int Value, int Bits)> fields)
    {
        foreach ((int value, int bits) in fields)
        {
            writer.WriteBits((ulong)value, bits);
        }

        return writer;
    }

    // X.691 11.9.3.6 and 11.9.3.7, without the alignment.
    private static PerWriter AddOctets(this PerWriter writer, ReadOnlySpan<byte> octets)
    {
        writer.Add(octets.Length < 128 ? (octets.Length, 8) : (0x8000 | octets.Length, 16));
        foreach (byte octet in octets)
        {
            writer.WriteBits(octet, 8);
        }

        return writer;
    }
}
