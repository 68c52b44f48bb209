using X2Stream.Ingest;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Messages;

namespace X2Stream.Compare.Captures;

/// <summary>Walks and cuts captures with the product's own reader.</summary>
internal static class CaptureFrames
{
    /// <summary>Shows every frame, whose bytes last only for the call, and returns their number.</summary>
    public static long Walk(Stream capture, BlockPool pool, Action<Frame>? visit = null)
    {
        using var reader = new CaptureReader(new StreamInput(capture, leaveOpen: true), pool);
        var frames = new Frame[256];
        long total = 0;
        for (int count; (count = reader.Read(frames)) > 0; total += count)
        {
            foreach (ref readonly Frame frame in frames.AsSpan(0, count))
            {
                visit?.Invoke(frame);
                frame.Block.Release();
            }
        }

        return reader.State is CaptureState.Ended or CaptureState.Cut
            ? total
            : throw new InvalidDataException($"The capture cannot be read: {reader.Cause}.");
    }

    /// <summary>Copies frames from the middle, since a capture's start is mostly set-ups.</summary>
    public static void WriteSlice(string capture, int frames, string path)
    {
        using FileStream input = File.OpenRead(capture);
        long before = Math.Max(0, (Walk(input, new BlockPool()) - frames) / 2);
        Copy(capture, Enumerable.Range(1, frames).Select(number => before + number), path);
    }

    /// <summary>Copies the first frames that hold exactly one whole message each.</summary>
    public static void WriteMessages(string capture, int messages, string path)
    {
        using Feed feed = Feed.FromPaths([capture], new FeedOptions { TraceFrames = true });
        List<FrameId[]> framesByMessage = [];
        for (; feed.Read() is { } batch; batch.Release())
        {
            foreach (FeedItem item in batch.Items)
            {
                if (item.Kind == FeedItemKind.Message)
                {
                    framesByMessage.Add(batch.FramesOf(item));
                }
            }
        }

        var lone = framesByMessage
            .SelectMany(frames => frames.Select(frame => (frame.Number, IsWhole: frames.Length == 1)))
            .GroupBy(part => part.Number)
            .Where(parts => parts.Count() == 1 && parts.First().IsWhole);
        Copy(capture, lone.Select(parts => parts.Key).Take(messages), path);
    }

    private static void Copy(string capture, IEnumerable<long> numbers, string path)
    {
        using FileStream output = File.Create(path);
        CaptureCopy.Write(CapturePath.Expand([capture]), numbers.Select(number => new FrameId(0, number)), output);
    }
}
