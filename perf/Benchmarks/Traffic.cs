using System.Buffers.Binary;
using X2Stream.Aggregate.Rows;
using X2Stream.Compare.InProcess;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline;
using X2Stream.Simulate;
using X2Stream.Sink;

namespace X2Stream.Benchmarks;

/// <summary>The simulator's default network, in the form that each stage takes. Each form is made once.</summary>
internal static class Traffic
{
    /// <summary>The capture is cut after so many messages, which lets every stage state its cost for one.</summary>
    public const int Messages = 200_000;

    private static readonly Lazy<ArraySegment<byte>> Capture = new(Simulate);

    public static List<byte[]> Pdus => field ??= ReadPdus();

    /// <summary>Never released, so their bytes stay.</summary>
    public static List<MessageBatch> Batches => field ??= ReadBatches();

    public static List<RowBatch> Rows => field ??= CopyRows();

    public static MemoryStream Open() => new(Capture.Value.Array!, 0, Capture.Value.Count, writable: false);

    public static void Analyze(int threads, Action<RowBatch> observe)
    {
        using Feed feed = Feed.FromStream(Open());
        new AnalysisRun(new AnalysisOptions { Threads = threads }).Read(feed, [new ObservingSink(observe)]);
    }

    private static ArraySegment<byte> Simulate()
    {
        const int FileHeaderBytes = 24, RecordHeaderBytes = 16, LengthOffset = 8;
        var capture = new MemoryStream();
        new Simulation(new SimulationOptions()).Write(capture);
        capture.Position = 0;
        byte[] bytes = capture.GetBuffer();
        int end = FileHeaderBytes;
        for (long frames = FrameOfLastMessage(capture); frames > 0; frames--)
        {
            end += RecordHeaderBytes + BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(end + LengthOffset));
        }

        return new ArraySegment<byte>(bytes, 0, end);
    }

    private static long FrameOfLastMessage(Stream capture)
    {
        using Feed feed = Feed.FromStream(capture);
        for (int messages = 0; feed.Read() is { } batch; batch.Release())
        {
            foreach (FeedItem item in batch.Items)
            {
                if (item.Kind == FeedItemKind.Message && ++messages == Messages)
                {
                    return item.Frame;
                }
            }
        }

        throw new InvalidOperationException($"The simulated network has fewer than {Messages} messages.");
    }

    private static List<byte[]> ReadPdus()
    {
        using Feed feed = Feed.FromStream(Open());
        return HeldPdus.Sample(feed, Messages);
    }

    private static List<MessageBatch> ReadBatches()
    {
        using Feed feed = Feed.FromStream(Open());
        List<MessageBatch> batches = [];
        while (feed.Read() is { } batch)
        {
            batches.Add(batch);
        }

        return batches;
    }

    private static List<RowBatch> CopyRows()
    {
        List<RowBatch> copies = [];
        Analyze(threads: 1, rows =>
        {
            copies.Add(new RowBatch(rows.Table));
            for (int row = 0; row < rows.Count; row++)
            {
                copies[^1].Add(rows[row]);
            }
        });
        return copies;
    }
}
