using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>The lane of one capture that comes as a stream.</summary>
internal sealed class StreamLane(LiveContext context, LiveSource source, string name, Input input)
    : Lane(context, source, name)
{
    public Input Input => input;

    public FrameSource Frames { get; } = context.Feed.Read(input);

    public override long Newest => Frames.Newest;

    public override bool HasFrames => Frames.HasFrame;

    public override bool HasEnded => Frames.HasEnded;

    public override ref Frame Head => ref Frames.Head;

    public override void Advance() => Frames.Advance();

    public override void Dispose() => Frames.Dispose();

    protected override bool TryPrepare(bool impatient)
    {
        Frames.Reader.BlockBytes = FeedContext.BlockBytesAmong(Context.Lanes.Count);
        bool hadFrame = Frames.HasFrame, ready = Frames.TryPrepare(impatient && hadFrame);
        if (Frames.HasFrame && !hadFrame)
        {
            NoteActivity();
        }

        return ready;
    }
}
