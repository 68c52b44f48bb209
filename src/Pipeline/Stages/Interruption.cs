namespace X2Stream.Pipeline.Stages;

/// <summary>How a restored engine came to miss a live feed's traffic.</summary>
/// <param name="DeliveredUntil">
/// After a crash, the clock up to which rows may have left since the checkpoint. They are not written again, for they
/// would differ. Null after an orderly stop.
/// </param>
/// <param name="Probe">The forwarder's name.</param>
internal sealed record Interruption(long? DeliveredUntil = null, string? Probe = null)
{
    /// <summary>
    /// The gap lasts at least until then, although frames that the checkpoint held back come earlier.
    /// </summary>
    public long Until { get; init; }
}
