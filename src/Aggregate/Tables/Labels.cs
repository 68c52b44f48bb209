using System.Text.Json;

namespace X2Stream.Aggregate.Tables;

/// <summary>
/// The texts of label columns are the names below in snake case. Their numbers are stored: add only at the end.
/// </summary>
internal static class Labels
{
    public static IReadOnlyList<string> Of<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetNames<T>(), JsonNamingPolicy.SnakeCaseLower.ConvertName);
}

internal enum Outcome : byte
{
    Completed, Rejected, Cancelled, PreparationTimeout, ExecutionTimeout, Aborted, Unused, Unknown,
}

internal enum Direction : byte { Outgoing, Incoming }

internal enum Daps : byte { Requested, Accepted, NotAccepted }

internal enum Indicator : byte { UlOverloadHigh, UlOverloadMedium, UlHii, DlRntp }

internal enum ExtendedIndicator : byte { UlOverloadHigh, UlOverloadMedium, DlEnhancedRntp }

internal enum SgnbProcedure : byte
{
    ModificationByMenb, ModificationBySgnb, ModificationRefused, Change, ChangeRefused, ReleaseByMenb, ReleaseBySgnb,
    ReleaseRefused,
}

internal enum ChangeOutcome : byte { Accepted, Refused, Timeout, Unknown }

internal enum Releaser : byte { Menb, Sgnb }

internal enum CellState : byte { Active, Deactivated, Deleted }

internal enum NodeKind : byte { Enb, EnGnb }

internal enum Radio : byte { Eutra, Nr }

internal enum NeighbourState : byte { Listed, Removed }

internal enum LinkSide : byte { A, B }

internal enum LinkState : byte { Up, SettingUp, SetupFailed, Removed, Down }

internal enum LinkEventKind : byte
{
    AssociationStarted, AssociationAborted, AssociationShutDown, SetupRequested, SetupSucceeded, SetupFailed, Reset,
    Removed, Registered, Released, UpdateRefused,
}

internal enum ErrorCriticality : byte { Reject, Ignore, Notify }

internal enum GapReason : byte { Restart, SilentProbe, LostEvents, MissingSource, MissingFiles, DuplicateProbe }

internal enum FindingKind : byte
{
    LowSuccessRate, SuccessRateDrop, PingPong, TooEarly, WrongCell, PciCollision, PciConfusion, OneWayNeighbour,
    MissingNeighbour, UplinkInterference, FlappingLink, TooLate, BearerRefusals, Congestion, FailingTarget, SilentCell,
    SilentEnb, SgnbAdditionFailures, ScgDrops, RefusedSetup, ConditionalFailures,
    CoverageHole, A3Overlap, UnknownPci, PciMod3, Overshoot,
}

internal enum FindingState : byte { Opened, Closed }

internal enum Severity : byte { Minor, Major, Critical }
