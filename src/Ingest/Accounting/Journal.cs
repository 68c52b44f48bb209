using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Accounting;

/// <summary>Keeps a feed's first warnings and failures, and passes every event on.</summary>
internal sealed class Journal(FeedCounters counters, Action<FeedEvent>? notify)
{
    private const int MostKept = 100;

    public List<string> Warnings { get; } = [];

    public List<CaptureFailure> Failures { get; } = [];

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

    public void Fail(CaptureFailure failure)
    {
        counters[Tally.CapturesFailed]++;
        if (Failures.Count < MostKept)
        {
            Failures.Add(failure);
        }

        notify?.Invoke(new FeedEvent(FeedEventKind.Failure, failure.File, failure.ToString()));
    }

    /// <summary>Notes how a capture ended. A file found in a folder need not be a capture.</summary>
    public void Ended(string source, CaptureReader reader, bool foundInFolder)
    {
        switch (reader.State)
        {
            case CaptureState.Cut:
                counters[Tally.CapturesCut]++;
                Warn(source, $"the capture is cut off in its last record, at offset {reader.Offset}; "
                    + "everything before it was read.");
                break;
            case CaptureState.NoCapture when foundInFolder:
                counters[Tally.FilesSkipped]++;
                Warn(source, $"skipped: {reader.Cause}.");
                break;
            case CaptureState.NoCapture or CaptureState.Broken:
                Fail(new CaptureFailure(source, reader.Offset, reader.Cause));
                break;
        }
    }
}
