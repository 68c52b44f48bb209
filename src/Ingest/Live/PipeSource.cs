using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live;

/// <summary>Standard input, or a named pipe.</summary>
internal sealed class PipeSource(LiveContext context, CapturePath pipe)
    : LiveSource(context, pipe.Name, pipe.Stream is null ? SourceKind.Files : SourceKind.StandardInput)
{
    public override void Close(LiveStream stream) =>
        Context.Feed.Journal.Ended(Name, ((CaptureStream)stream).Frames.Reader, foundInFolder: false);

    protected override void Start() => Context.Streams.Add(
        new CaptureStream(Context, this, Name, Progress[0], new PumpedInput(() => pipe.Open(Context.Feed.Files))));
}
