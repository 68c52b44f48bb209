using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live;

/// <summary>Standard input, or a named pipe.</summary>
internal sealed class PipeSource : LiveSource
{
    public PipeSource(LiveContext context, CapturePath pipe)
        : base(context, pipe.Name, pipe.Stream is null ? SourceKind.Files : SourceKind.StandardInput) =>
        context.Lanes.Add(new StreamLane(context, this, Name, new PumpedInput(() => pipe.Open(context.Feed.Files)))
        {
            IsAwaited = true,
        });

    public override void Close(Lane lane) =>
        Context.Feed.Journal.Ended(Name, ((StreamLane)lane).Frames.Reader, foundInFolder: false);
}
