namespace X2Stream.Aggregate.Findings.Rules;

internal static class RuleList
{
    /// <summary>In the order in which they judge: a root before what it explains.</summary>
    public static IReadOnlyList<Rule> All { get; } =
    [
        new Silence(),
        new FailingHandovers(),
        new FailingConditionalHandovers(),
        new BearerRefusals(),
        new MissingNeighbours(),
        new TooLate(),
        new TooEarly(),
        new WrongCell(),
        new PingPongs(),
        new A3Overlaps(),
        new CoverageHoles(),
        new UnknownPcis(),
        new Mod3Conflicts(),
        new Overshoots(),
        new FailingAdditions(),
        new ScgDrops(),
        new RefusedSetups(),
        new FlappingLinks(),
        new PciCollisions(),
        new PciConfusions(),
        new OneWayNeighbours(),
        new UplinkInterference(),
    ];
}
