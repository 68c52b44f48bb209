using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Faults;

/// <summary>From <paramref name="StartUs"/>, the suspect's edge UEs swamp a block of the victim's uplink.</summary>
internal sealed record InterferenceFault(Cell Victim, Cell Suspect, UInt128 Prbs, long StartUs);
