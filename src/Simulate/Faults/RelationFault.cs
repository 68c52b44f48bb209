using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;

namespace X2Stream.Simulate.Faults;

/// <summary>
/// From <paramref name="StartUs"/>, a <paramref name="Share"/> of the UEs on a relation meet one mishap.
/// </summary>
internal sealed record RelationFault(long StartUs, double Share)
{
    /// <summary>The handover fails so.</summary>
    public Failure? Failure { get; init; }

    /// <summary>The handover completes, but the UE loses the target and comes back in this cell.</summary>
    public Cell? ComesBackIn { get; init; }
}
