using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Links;

/// <summary>What only some links need, kept apart so that the others stay small.</summary>
internal sealed class LinkDetails
{
    public LinkPath[] FurtherPaths = [];

    /// <summary>The E-UTRA cells that each side has told this peer of.</summary>
    public BySide<CellId[]> ServedCells;

    /// <summary>What those take of the allowance of unanswered links, which a restart renews.</summary>
    public BySide<int> CellsCharged;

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

    public bool ForbidsSetupAfter(long time) => Math.Max(NoSetupBefore[0], NoSetupBefore[1]) > time;

    public void Transfer(StateTransfer state)
    {
        state.Array(ref FurtherPaths);
        state.Array(ref ServedCells[0]);
        state.Array(ref ServedCells[1]);
        state.Value(ref NoSetupBefore);
        state.Value(ref NoUpdateBefore);
        state.Array(ref Legs);
        state.Value(ref NextLegToReplace);
    }
}

/// <summary>An association to a gateway, and whether its sides are the opposite of the link's.</summary>
internal readonly record struct GatewayLeg(int Association, int Flip);
