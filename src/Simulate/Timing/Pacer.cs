using System.Diagnostics;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Timing;

/// <summary>
/// Holds the simulation back to a <see cref="Pace"/>. One that has fallen behind is never skipped ahead.
/// </summary>
internal sealed class Pacer(Pace pace, CaptureWriter capture, CancellationToken stop)
{
    // Sleeping for less would cost more in system calls than it gains in evenness.
    private const long ShortestSleepUs = 4 * Scheduler.Millisecond;

    private readonly long _headStartUs = (long)pace.HeadStart.TotalMicroseconds;
    private readonly long _wallStartUs = (long)(DateTimeOffset.UtcNow - DateTimeOffset.UnixEpoch).TotalMicroseconds;
    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private long _elapsedUs, _headStartMessages;

    /// <summary>Waits until a simulated time is due, and stamps the capture if it goes by wall time.</summary>
    public void WaitFor(long nowUs)
    {
        long dueUs = nowUs - _headStartUs;
        if (dueUs < 0)
        {
            _headStartMessages = capture.Messages;
        }
        else
        {
            dueUs = (long)(pace.MessagesPerSecond is { } rate
                ? (capture.Messages - _headStartMessages) / rate * Scheduler.Second
                : dueUs / pace.Speed);
        }

        while (IsAhead(dueUs))
        {
            capture.Flush();
            long sleepUs = Math.Clamp(dueUs - (long)_watch.Elapsed.TotalMicroseconds, 0, Scheduler.Minute);
            if (stop.WaitHandle.WaitOne(TimeSpan.FromMicroseconds(sleepUs)))
            {
                break;
            }
        }

        if (pace.WallTime)
        {
            capture.UnixTimeUs = _wallStartUs + dueUs;
        }
    }

    // The clock is read only when its last reading is not enough.
    private bool IsAhead(long dueUs) => dueUs - _elapsedUs > ShortestSleepUs
        && dueUs - (_elapsedUs = (long)_watch.Elapsed.TotalMicroseconds) > ShortestSleepUs;
}
