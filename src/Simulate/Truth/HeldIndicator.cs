using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Truth;

/// <summary>One indicator of a cell: its last report, and how long each PRB was flagged in the open window.</summary>
internal sealed class HeldIndicator
{
    private const long HoldUs = 15 * Scheduler.Minute;

    private UInt128 _flagged;
    private long _countedToUs, _expiryUs;

    public int ObservedMs { get; private set; }

    public int[] FlaggedMs { get; } = new int[Cell.Prbs];

    public void Report(long nowUs, UInt128 flagged)
    {
        CountTo(nowUs);
        (_flagged, _expiryUs) = (flagged, nowUs + HoldUs);
    }

    /// <summary>Reports, windows and the end all fall on whole milliseconds, so nothing is rounded.</summary>
    public void CountTo(long nowUs)
    {
        int heldMs = (int)(Math.Max(0, Math.Min(nowUs, _expiryUs) - _countedToUs) / Scheduler.Millisecond);
        _countedToUs = nowUs;
        ObservedMs += heldMs;
        foreach (int prb in new PrbMask.Members(_flagged))
        {
            FlaggedMs[prb] += heldMs;
        }
    }

    public void OpenWindow()
    {
        ObservedMs = 0;
        Array.Clear(FlaggedMs);
    }
}
