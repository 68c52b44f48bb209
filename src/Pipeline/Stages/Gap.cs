using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Stages;

/// <summary>A time for which a live feed's traffic is missing.</summary>
/// <param name="Start">The last time before it.</param>
/// <param name="End">The first time after it.</param>
/// <param name="Reason">What caused it.</param>
/// <param name="Probe">The forwarder's name.</param>
/// <param name="WasDelivered">A run that crashed went further, and may have ended the attempts that are open.</param>
internal sealed record Gap(long Start, long End, GapReason Reason, string? Probe, bool WasDelivered);
