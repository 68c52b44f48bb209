using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Links;

/// <summary>What only some links need, kept apart so that the others stay small.</summary>
internal sealed class LinkDetails
{
    public LinkPath[] FurtherPaths = [];

    /// <summary>Each side's configuration update that waits for its answer.</summary>
    public BySide<ConfigurationChange?> Updates;

    /// <summary>Until when a Time To Wait forbids each side to set up, or to update its configuration.</summary>
    public BySide<long> NoSetupBefore, NoUpdateBefore;

    /// <summary>Behind a gateway: the associations that have carried the link.</summary>
    public GatewayLeg[] Legs = [];
    public byte NextLegToReplace;

    public LinkDetails() =>
        NoSetupBefore[0] = NoSetupBefore[1] = NoUpdateBefore[0] = NoUpdateBefore[1] = long.MinValue;

    /// <summary>About its memory, with that of a few paths or legs.</summary>
    public int Bytes => 256 + (Updates[0]?.Size ?? 0) + (Updates[1]?.Size ?? 0);

    public bool ForbidsSetupAfter(long time) => Math.Max(NoSetupBefore[0], NoSetupBefore[1]) > time;
}

/// <summary>An association to a gateway, and whether its sides are the opposite of the link's.</summary>
internal readonly record struct GatewayLeg(int Association, int Flip);
