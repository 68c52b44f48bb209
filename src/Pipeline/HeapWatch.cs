namespace X2Stream.Pipeline;

/// <summary>
/// Collects sooner than the runtime would, while the heap is near the bound for hostile input. A flood's links live
/// long enough to reach the oldest generation, which the runtime lets grow by half. A small heap is left alone, and so
/// is that of a large network.
/// </summary>
internal sealed class HeapWatch
{
    private const long CrowdedBytes = 224 << 20, StepBytes = 24 << 20, LargeNetworkBytes = 360 << 20;

    private long _kept;

    /// <param name="isLast">The end brings a burst of rows, and the feed has just let go of its frames.</param>
    public void Check(bool isLast)
    {
        long heap = GC.GetTotalMemory(forceFullCollection: false);
        _kept = Math.Min(_kept, heap);
        if (heap > CrowdedBytes && (isLast || (_kept < LargeNetworkBytes && heap > _kept + StepBytes)))
        {
            GC.Collect();
            _kept = GC.GetTotalMemory(forceFullCollection: false);
        }
    }
}
