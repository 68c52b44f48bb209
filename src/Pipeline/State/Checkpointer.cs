using System.Diagnostics;

namespace X2Stream.Pipeline.State;

/// <summary>
/// Paces checkpoints, and leaves the wait for the disk to another thread. The counts are for any thread.
/// </summary>
/// <param name="file">Where they go.</param>
/// <param name="interval">The usual time from one to the next.</param>
/// <param name="failed">Hears of one that could not be written; the one before it stays valid.</param>
internal sealed class Checkpointer(CheckpointFile file, TimeSpan interval, Action<IOException> failed) : IDisposable
{
    /// <summary>A large state stretches the interval, so that the pauses take a tenth of the time at most.</summary>
    private const int IntervalsPerPause = 10;

    private Task _publishing = Task.CompletedTask;
    private long _attemptedAt = Stopwatch.GetTimestamp();

    /// <summary>The shorter of the last two, since the JIT or the disk may make one long.</summary>
    private TimeSpan _usualPause;
    private volatile bool _isRequested;

    public long Written { get; private set; }

    public long Failures { get; private set; }

    /// <summary>The size of the last checkpoint.</summary>
    public long SizeBytes { get; private set; }

    /// <summary>How long the pipeline stood still for the last one to be copied.</summary>
    public TimeSpan Pause { get; private set; }

    public bool IsDue => Stopwatch.GetElapsedTime(_attemptedAt) is var elapsed && _publishing.IsCompleted
        && (_isRequested || (elapsed >= interval && elapsed >= _usualPause * IntervalsPerPause));

    /// <summary>Makes the next one due now. For any thread.</summary>
    public void Request() => _isRequested = true;

    /// <summary>Returns as soon as the content is copied.</summary>
    public void Begin(Func<Checkpoint> take)
    {
        if (Try(() => Draft(take)))
        {
            _publishing = Task.Run(() => Try(Publish));
        }
    }

    /// <summary>Returns once the checkpoint is durable, and throws if it cannot be.</summary>
    public void Write(Func<Checkpoint> take)
    {
        Draft(take);
        Publish();
    }

    public void Dispose() => _publishing.Wait();

    private void Draft(Func<Checkpoint> take)
    {
        _publishing.Wait();
        (_attemptedAt, _isRequested) = (Stopwatch.GetTimestamp(), false);
        file.WriteDraft(take());
        TimeSpan pause = Stopwatch.GetElapsedTime(_attemptedAt);
        (_usualPause, Pause) = (pause < Pause ? pause : Pause, pause);
    }

    private void Publish()
    {
        SizeBytes = file.PublishDraft();
        Written++;
    }

    private bool Try(Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (IOException error)
        {
            Failures++;
            failed(error);
            return false;
        }
    }
}
