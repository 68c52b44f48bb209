using X2Stream.Decode;
using X2Stream.Simulate.Network;
using static X2Stream.Simulate.Radio.RrcBits;

namespace X2Stream.Simulate.Radio;

/// <summary>What a UE tells of its measurements (TS 36.331, 6.2.2). A comment names the fields of its line.</summary>
internal static class UeReports
{
    private const int RsrqOfMinus16Db = 8;

    /// <summary>RLF-Report-r9 with the cells of Release 10.</summary>
    public static byte[] RadioLinkFailure(Measurement heard, uint lostEci, uint foundEci)
    {
        bool hasNeighbours = heard.Neighbours.Length > 0;
        PerWriter writer = Bits((1, 1), (hasNeighbours ? 1 : 0, 1), (1, 1))
            .AddRsrp(heard.RsrpDbm).Add((RsrqOfMinus16Db, 6));
        if (hasNeighbours)
        {
            writer.Add((0b1000, 4), (0, 3), (Cell.Earfcn, 16)).AddNeighbours(heard); // E-UTRA, one carrier
        }

        // The failed cell, the one of the re-establishment, and the type "rlf".
        PerWriter cells =
            Bits((0b011010, 6), (0, 1)).AddPlmn().AddIdentity(lostEci).AddPlmn().AddIdentity(foundEci).Add((0, 1));
        return writer.Add((0, 7), (1, 1)).AddOctets(cells.Bytes).ToArray();
    }

    /// <summary>A UL-DCCH-Message with the MeasurementReport of a measurement.</summary>
    public static byte[] MeasurementReport(Measurement heard, int measId = 1)
    {
        bool hasNeighbours = heard.Neighbours.Length > 0;
        PerWriter writer = Bits((1, 5), (0, 4), (0, 2), (hasNeighbours ? 1 : 0, 1), (measId - 1, 5))
            .AddRsrp(heard.RsrpDbm).Add((RsrqOfMinus16Db, 6));
        return (hasNeighbours ? writer.Add((0, 3)).AddNeighbours(heard) : writer).ToArray();
    }

    private static PerWriter AddNeighbours(this PerWriter writer, Measurement heard)
    {
        writer.Add((heard.Neighbours.Length - 1, 3));
        foreach ((int pci, double rsrpDbm) in heard.Neighbours)
        {
            writer.Add((0, 1), (pci, 9), (0b0_10, 3)).AddRsrp(rsrpDbm);
        }

        return writer;
    }
}
