using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>One capture that comes over a connection or a pipe, or from an interface.</summary>
internal sealed class CaptureStream(
    LiveContext context, LiveSource source, string name, SourceProgress progress, Input input)
    : LiveStream(context, source, name, progress)
{
    public Input Input => input;

    public FrameSource Frames { get; } = context.Feed.Read(input);

    public override bool HasFrames => Frames.HasFrame;

    public override bool HasEnded => Frames.HasEnded;

    protected override ref Frame Head => ref Frames.Head;

    public override void Dispose() => Frames.Dispose();

    protected override void Advance() => Frames.Advance();

    protected override bool TryPrepare(bool impatient)
    {
        Frames.Reader.BlockBytes = FeedContext.BlockBytesAmong(Context.Streams.Count);
        bool hadFrame = Frames.HasFrame;
        bool ready = TrySkipFuture(Frames) && Frames.HasFrame && Frames.TryPrepare(impatient && hadFrame);
        if (Frames.HasFrame && !hadFrame)
        {
            NoteActivity();
        }

        return ready;
    }
}
