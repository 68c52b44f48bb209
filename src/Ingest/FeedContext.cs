using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest;

/// <summary>What all the sources of a feed share.</summary>
internal sealed class FeedContext
{
    /// <summary>What the captures that are open together share for their blocks.</summary>
    private const int ReadingBytes = 4 << 20;

    public FeedContext(FeedOptions options, FeedState state)
    {
        (Options, Counters, Clock, Memory) = (options, state.Counters, state.Clock, options.Memory.OpenAccount());
        (Journal, Restored) = (new Journal(state, options.Notify), new BlockWriter(Pool));
        Clock.DelayUs = options.MaxDelayUs;
    }

    public FeedOptions Options { get; }

    public FeedCounters Counters { get; }

    public FeedClock Clock { get; }

    public MemoryAccount Memory { get; }

    /// <summary>
    /// The most that frames may take while they wait for their turn, and fragments while they wait for their rest. It
    /// does not depend on what is left of the budget, or a flood of associations would cost sound ones their messages.
    /// </summary>
    public long WaitingBytes => Options.Memory.Bytes / 8;

    public BlockPool Pool { get; } = new();

    public OpenFiles Files { get; } = new();

    public Journal Journal { get; }

    /// <summary>Holds the frames that come from a checkpoint.</summary>
    public BlockWriter Restored { get; }

    public static int BlockBytesAmong(int openCaptures) =>
        Math.Clamp(ReadingBytes >> int.Log2(openCaptures), BlockPool.SmallestBytes, BlockPool.UsualBytes);

    /// <summary>Reads a capture from its start, or from where an earlier source stood.</summary>
    public FrameSource Read(Input input, FramePosition? position = null)
    {
        var reader = new CaptureReader(input, Pool) { UserLinkTypes = Options.UserLinkTypes };
        var source = new FrameSource(reader, Counters, Clock, Options.MaxDelayUs);
        if (position is not null)
        {
            source.Seek(position, Restored);
        }

        return source;
    }

    /// <summary>For a look at the first frames, which counts nothing.</summary>
    public FrameSource Peek(Input input) => new(
        new CaptureReader(input, Pool) { BlockBytes = BlockPool.SmallestBytes }, new FeedCounters(), Clock,
        Options.MaxDelayUs);
}
