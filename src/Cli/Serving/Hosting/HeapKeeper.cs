namespace X2Stream.Cli.Serving.Hosting;

/// <summary>
/// Keeps a service's memory flat. The page's history drops large arrays with every window, and left to itself the
/// collector lets those pile up to twice the live heap and more. The heap has few objects, so a collection is short.
/// </summary>
internal sealed class HeapKeeper
{
    private const long LeastGarbageBytes = 16 << 20;
    private const int HeapToGarbage = 12;

    private long _allocatedBytes, _liveBytes;

    public void Tick()
    {
        if (GC.GetTotalAllocatedBytes() - _allocatedBytes >= Math.Max(LeastGarbageBytes, _liveBytes / HeapToGarbage))
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            (_allocatedBytes, _liveBytes) =
                (GC.GetTotalAllocatedBytes(), GC.GetTotalMemory(forceFullCollection: false));
        }
    }
}
