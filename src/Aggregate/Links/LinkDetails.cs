using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Links;

/// <summary>What only some links need, kept apart so that the others stay small.</summary>
internal sealed class LinkDetails
{
    public LinkPath[] FurtherPaths = [];

    /// <summary>The E-UTRA cells that each side has told this peer of.</summary>
    public BySide<CellCarrier[]> ServedCells;

    /// <summary>Each side's configuration update that waits for its answer.</summary>
    public BySide<ConfigurationChange?> Updates;

    /// <summary>Until when a Time To Wait forbids each side to set up, or to update its configuration.</summary>
    public BySide<long> NoSetupBefore, NoUpdateBefore;

    /// <summary>Behind a gateway: the associations that have carried the link.</summary>
    public GatewayLeg[] Legs = [];
    public byte NextLegToReplace;

    public LinkDetails()
    {
        ServedCells[0] = ServedCells[1] = [];
        NoSetupBefore[0] = NoSetupBefore[1] = NoUpdateBefore[0] = NoUpdateBefore[1] = long.MinValue;
    }

    /// <summary>About its memory, with that of a few paths or legs.</summary>
    public int Bytes => 256 + (16 * (ServedCells[0].Length + ServedCells[1].Length))
        + (Updates[0]?.Size ?? 0) + (Updates[1]?.Size ?? 0);

    public bool ForbidsSetupAfter(long time) => Math.Max(NoSetupBefore[0], NoSetupBefore[1]) > time;

    /// <summary>The default where the side has not told of the cell.</summary>
    public CellCarrier FindServed(int side, CellId cell)
    {
        foreach (CellCarrier served in ServedCells[side])
        {
            if (served.Cell == cell)
            {
                return served;
            }
        }

        return default;
    }
}

/// <summary>A cell and its downlink EARFCN, which is negative where unknown.</summary>
internal readonly record struct CellCarrier(CellId Cell, int Earfcn);

/// <summary>An association to a gateway, and whether its sides are the opposite of the link's.</summary>
internal readonly record struct GatewayLeg(int Association, int Flip);
