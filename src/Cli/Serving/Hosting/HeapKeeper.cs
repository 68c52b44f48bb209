namespace X2Stream.Cli.Serving.Hosting;

/// <summary>
/// Keeps a service's memory flat. The page's history drops large arrays with every window, and left to itself the
/// collector lets those pile up to twice the live heap and more. The heap has few objects, so a collection is short.
/// </summary>
internal sealed class HeapKeeper
{
    private const long LeastGarbageBytes = 16 << 20;
    private const int HeapToGarbage = 12;

    private long _spentBytes, _liveBytes;

    /// <param name="historyBytes">What the page's history holds. Its growth is known to be no garbage.</param>
    public void Tick(long historyBytes)
    {
        long spentBytes = GC.GetTotalAllocatedBytes() - historyBytes;
        if (spentBytes - _spentBytes >= Math.Max(LeastGarbageBytes, _liveBytes / HeapToGarbage))
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            (_spentBytes, _liveBytes) = (spentBytes, GC.GetTotalMemory(forceFullCollection: false));
        }
    }
}
