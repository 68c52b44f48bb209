using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Accounting;

/// <summary>Keeps a feed's first warnings and failures, and passes every event on.</summary>
internal sealed class Journal(FeedState state, Action<FeedEvent>? notify)
{
    private const int MostKept = 100;

    public List<string> Warnings => state.Warnings;

    public List<CaptureFailure> Failures => state.Failures;

    public void Inform(string source, string text) =>
        notify?.Invoke(new FeedEvent(FeedEventKind.Information, source, $"{source}: {text}"));

    public void Warn(string source, string text)
    {
        text = $"{source}: {text}";
        if (Warnings.Count <= MostKept)
        {
            Warnings.Add(Warnings.Count < MostKept ? text : "Further warnings are only counted.");
        }

        notify?.Invoke(new FeedEvent(FeedEventKind.Warning, source, text));
    }

    public void Skip(string source, string cause)
    {
        state.Counters[Tally.FilesSkipped]++;
        Warn(source, $"skipped: {cause}.");
    }

    /// <summary>The fault of one of the many captures that a service takes is no failure of the service.</summary>
    public void Fail(CaptureFailure failure, bool isLive = false)
    {
        state.Counters[Tally.CapturesFailed]++;
        if (isLive)
        {
            Warn(failure.File, $"given up at offset {failure.Offset}: {failure.Cause}.");
            return;
        }

        if (Failures.Count < MostKept)
        {
            Failures.Add(failure);
        }

        notify?.Invoke(new FeedEvent(FeedEventKind.Failure, failure.File, failure.ToString()));
    }

    public void Cut(string source, long offset)
    {
        state.Counters[Tally.CapturesCut]++;
        Warn(source, $"the capture is cut off in its last record, at offset {offset}; everything before it was read.");
    }

    /// <summary>Notes how a capture ended.</summary>
    /// <param name="source">The capture's name.</param>
    /// <param name="reader">Its reader.</param>
    /// <param name="foundInFolder">It was only found, and so need not be a capture.</param>
    /// <param name="isLive">It is one of many that a service takes, whose faults are no failure of the service.</param>
    public void Ended(string source, CaptureReader reader, bool foundInFolder, bool isLive = false)
    {
        switch (reader.State)
        {
            case CaptureState.Cut:
                Cut(source, reader.Offset);
                break;
            case CaptureState.NoCapture when foundInFolder:
                Skip(source, reader.Cause);
                break;
            case CaptureState.NoCapture or CaptureState.Broken:
                Fail(new CaptureFailure(source, reader.Offset, reader.Cause), isLive);
                break;
        }
    }
}
