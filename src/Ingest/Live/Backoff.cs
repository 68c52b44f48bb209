namespace X2Stream.Ingest.Live;

/// <summary>When to try again: soon at first, and then at doubling intervals.</summary>
internal sealed class Backoff(LiveContext context)
{
    private const long FirstUs = 100_000, LongestUs = 5_000_000;

    private long _delayUs = FirstUs, _dueAt;

    public bool IsDue => context.Now >= _dueAt;

    /// <summary>Notes the end of an attempt. One that gave frames starts the intervals anew.</summary>
    public void Wait(bool gaveFrames)
    {
        _delayUs = gaveFrames ? FirstUs : _delayUs;
        _dueAt = context.Now + _delayUs;
        _delayUs = Math.Min(_delayUs * 2, LongestUs);
    }
}
