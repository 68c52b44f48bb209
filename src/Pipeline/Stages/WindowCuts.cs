using X2Stream.Aggregate;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Says at which ends of windows to cut the feed into micro-batches. Held reports give rows for every window of a
/// silence, which must not all come in one micro-batch; a sparse feed has few, and must not pay for a micro-batch in
/// every window.
/// </summary>
internal sealed class WindowCuts(AnalysisSettings settings)
{
    private const int BusyBytes = 256 * 1024;

    private long _busyUntil = long.MinValue, _bytes;

    public long WindowEnd { get; private set; } = long.MinValue;

    private bool IsBusy => WindowEnd != long.MinValue && WindowEnd <= _busyUntil;

    /// <summary>Counts messages of the current window.</summary>
    public void Count(long bytes)
    {
        _bytes += bytes;
        if (_bytes >= BusyBytes)
        {
            (_bytes, _busyUntil) = (0, WindowEnd + settings.ReportHold);
        }
    }

    /// <summary>The next end of a window, up to that time, that needs a micro-batch of its own.</summary>
    public long? Next(long time)
    {
        if (time < WindowEnd || TrySkipTo(time))
        {
            return null;
        }

        WindowEnd += settings.Window;
        return WindowEnd - settings.Window;
    }

    /// <summary>Moves on to the window of a later time, unless the current one needs a micro-batch to end it.</summary>
    public bool TrySkipTo(long time)
    {
        if (IsBusy)
        {
            return false;
        }

        (WindowEnd, _bytes) = (settings.WindowOf(time) + settings.Window, 0);
        return true;
    }
}
