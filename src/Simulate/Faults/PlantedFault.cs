using System.Text.Json;

namespace X2Stream.Simulate.Faults;

/// <summary>One for each kind of finding, under the same name.</summary>
internal enum FaultKind
{
    LowSuccessRate, SuccessRateDrop, PingPong, TooEarly, WrongCell, PciCollision, PciConfusion, OneWayNeighbour,
    MissingNeighbour, UplinkInterference, FlappingLink, TooLate, BearerRefusals, ConditionalFailures, Congestion,
    FailingTarget, SilentCell, SilentEnb, SgnbAdditionFailures, ScgDrops, RefusedSetup,
    PciMod3, Overshoot, UnknownPci, CoverageHole, A3Overlap,
}

/// <summary>A fault as the truth records it, with cells and eNBs written as in the tables.</summary>
/// <param name="Cell">The source, the victim or the cell whose list is wrong; null for a site or link.</param>
/// <param name="OtherCell">The target, the suspect, or the neighbour concerned.</param>
/// <param name="ThirdCell">Where UEs come back after a wrong cell; the second of two confused neighbours.</param>
/// <param name="Implied">It was not planted, but follows from one that was.</param>
internal sealed record PlantedFault(
    FaultKind Kind, string? Cell, string? OtherCell, string? ThirdCell, string Enb, string? OtherEnb,
    DateTimeOffset Start, DateTimeOffset End, bool Implied, string Detail)
{
    public string KindName => NameOf(Kind);

    public static string NameOf(FaultKind kind) => JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString());
}
