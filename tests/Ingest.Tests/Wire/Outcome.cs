using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Traces;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>An item with its own payload, and its time after <see cref="Files.Start"/>.</summary>
internal sealed record Item(FeedItemKind Kind, long Time, int Association, int Side, int Count, string Payload);

/// <summary>All that a feed gave. It throws where the feed breaks a promise that holds for any input.</summary>
internal sealed class Outcome
{
    private readonly HashSet<int> _associations = [];
    private long _earliest = long.MinValue;

    public List<Item> Items { get; } = [];

    public List<FrameId[]> MessageFrames { get; } = [];

    public List<(int Items, long Clock, bool IsClean)> Batches { get; } = [];

    public FeedCounters Counters { get; private set; }

    public IReadOnlyList<string> Warnings { get; private set; }

    public IReadOnlyList<CaptureFailure> Failures { get; private set; }

    public List<Item> Messages => [.. OfKind(FeedItemKind.Message)];

    public List<string> Payloads => [.. Messages.Select(message => message.Payload)];

    /// <summary>The X2AP messages of traces.</summary>
    public List<(long Time, TraceOrigin Origin, string Message)> Traced =>
    [
        .. OfKind(FeedItemKind.Traced)
            .Select(item => (item.Time, Origin: TraceOrigin.Read(Convert.FromHexString(item.Payload)),
                item.Payload[(2 * TraceOrigin.Bytes)..]))
            .Where(traced => traced.Origin.Kind == TracedKind.X2ap),
    ];

    public long Clock => Batches[^1].Clock - Files.Start;

    public static Outcome Of(Feed feed)
    {
        using (feed)
        {
            var outcome = new Outcome();
            outcome.ReadToEnd(feed);
            return outcome;
        }
    }

    public static Outcome Of(byte[] capture, FeedOptions options = null) =>
        Of(Feed.FromStream(new MemoryStream(capture), "test", options));

    public static Outcome Of(IEnumerable<Timed> frames, FeedOptions options = null) => Of(Files.Pcap(frames), options);

    public IEnumerable<Item> OfKind(FeedItemKind kind) => Items.Where(item => item.Kind == kind);

    public void ReadToEnd(Feed feed)
    {
        while (ReadBatch(feed))
        {
        }

        Require(Counters[FrameFate.Pending] + Counters[ChunkFate.Pending] == 0, "nothing is pending at the end");
        Require(Counters.X2apMessages == Messages.Count + Traced.Count, "each counted message is delivered");
        Require(Counters.X2apMessages > 0 || Counters.Diagnose().Count > 0, "an empty result is explained");
    }

    public bool ReadBatch(Feed feed)
    {
        MessageBatch batch = feed.Read();
        (Counters, Warnings, Failures) = (feed.Counters, feed.Warnings, feed.Failures);
        Require(Counters.Frames == Counters.FrameFates.Sum(fate => fate.Value), "frames equal their fates");
        Require(Counters.SctpDataChunks == Counters.ChunkFates.Sum(fate => fate.Value), "chunks equal their fates");
        if (batch is null)
        {
            return false;
        }

        foreach (FeedItem item in batch.Items)
        {
            Require(item.Time >= _earliest && item.Time <= batch.Clock, "time never goes back, nor passes the clock");
            Require(item.Kind == FeedItemKind.Seen ? _associations.Add(item.Association)
                : item.Kind == FeedItemKind.Forgotten ? _associations.Remove(item.Association)
                : item.Kind == FeedItemKind.Traced || _associations.Contains(item.Association),
                "a number is in use from Seen to Forgotten");
            bool hasCount = item.Kind is FeedItemKind.Missed or FeedItemKind.Retransmitted;
            Require(hasCount ? item.Count > 0 : item.Count == 0, "counts fit");
            _earliest = item.Time;
            Items.Add(new Item(
                item.Kind, item.Time - Files.Start, item.Association, item.Side, item.Count,
                Convert.ToHexString(batch.Payload(item))));
            if (item.Kind == FeedItemKind.Message)
            {
                MessageFrames.Add(batch.FramesOf(item));
            }
        }

        Require(batch.Clock >= _earliest, "the clock never goes back");
        _earliest = batch.Clock;
        Batches.Add((batch.Count, batch.Clock, batch.Count == 0 || batch.Items[^1].Time < batch.Clock));
        batch.Release();
        return true;
    }

    private static void Require(bool holds, string promise)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"Broken promise: {promise}.");
        }
    }
}
