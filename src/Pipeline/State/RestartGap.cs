using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline.State;

/// <summary>
/// Tells a restored engine how long its live feed was away, which is until the first new frame. But the frames that the
/// checkpoint held back come first, and the engine must know of the gap before them. So it first hears of the time that
/// the process was away, and of a second gap if the first new frame turns out to be later still.
/// </summary>
internal sealed class RestartGap(
    Feed feed, Engine engine, Interruption interruption, DateTimeOffset savedAt, long maxDelayUs)
{
    private readonly long _savedNewest = feed.Counters.NewestTime ?? 0;
    private long? _markedUntil;
    private bool _isOver;

    /// <summary>Call it before each batch is pushed.</summary>
    public void MarkBefore(MessageBatch batch)
    {
        if (_isOver || (batch.Items.IsEmpty && !batch.IsLast && batch.Clock <= engine.Clock))
        {
            return;
        }

        long? resumedAt = FirstNewTime(batch);
        if (_markedUntil is null)
        {
            long awayUs = Math.Max(0, (long)(DateTimeOffset.UtcNow - savedAt).TotalMicroseconds);
            _markedUntil = Math.Max(resumedAt ?? _savedNewest + awayUs, interruption.DeliveredUntil ?? 0);
            engine.Resume(interruption with { Until = _markedUntil.Value });
        }
        else if (resumedAt > _markedUntil)
        {
            engine.Resume(interruption with { DeliveredUntil = null, Until = resumedAt.Value });
        }

        _isOver = resumedAt is not null;
    }

    /// <summary>Null while the batch is all from before the restart.</summary>
    private long? FirstNewTime(MessageBatch batch)
    {
        foreach (ref readonly FeedItem item in batch.Items)
        {
            if (item.Time > _savedNewest)
            {
                return item.Time;
            }
        }

        // The new frames that have moved the clock are themselves still held back.
        return batch.Clock > _savedNewest && feed.Counters.NewestTime > _savedNewest ? batch.Clock + maxDelayUs : null;
    }
}
