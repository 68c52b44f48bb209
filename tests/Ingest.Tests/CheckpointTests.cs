using System.IO.Compression;
using PolyType;
using X2Stream.Collections;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline.Version1;

namespace X2Stream.Ingest.Tests;

public partial class CheckpointTests
{
    [Fact]
    public void A_feed_restored_after_every_batch_gives_the_items_of_an_unbroken_one()
    {
        using var folder = new TempFolder();
        var random = new Random(6);
        List<Timed> frames =
            [.. Network(seed: 6, messages: 10_000).OrderBy(frame => frame.Time + random.Next(300_000))];
        foreach ((int i, Timed[] part) in frames.Chunk(frames.Count / 3 + 1).Index())
        {
            IEnumerable<byte[]> blocks = part.Where(IsOdd).Select(each => Big.Enhanced(Start + each.Time, each.Frame));
            byte[] pcapng = Joined([Big.Section(), Big.Interface(), .. blocks]);
            byte[] pcap = Pcap(part.Where(frame => !IsOdd(frame)));
            File.WriteAllBytes(folder[$"a{i}"], i == 1 ? Zstd(pcapng) : pcapng);
            File.WriteAllBytes(folder[$"b{i}"], i == 0 ? Gzip(pcap) : pcap);
        }

        (var outcome, FeedState state) = (new Outcome(), null);
        for (bool more = true; more;)
        {
            using var feed = Feed.FromLive(Watching(folder), state: state);
            more = outcome.ReadBatch(feed) && outcome.ReadBatch(feed) && outcome.Counters.FrameFates.Last().Value > 0;
            state = Saved(feed);
            if (!more)
            {
                outcome.ReadToEnd(feed);
            }
        }

        var unbroken = Outcome.Of(Feed.FromPaths([folder.Path]));
        Assert.Equal(unbroken.Items, outcome.Items);
        Assert.Equal(unbroken.Counters.FrameFates, outcome.Counters.FrameFates);
        Assert.Equal(unbroken.Counters.Others, outcome.Counters.Others);

        static bool IsOdd(Timed frame) => frame.Frame[29] % 2 == 1;
    }

    /// <summary>The sample was saved with the first half read.</summary>
    [Fact]
    public void A_checkpoint_of_version_1_still_opens()
    {
        using var folder = new TempFolder();
        string sample = Path.Combine(Outside.Repository, "tests", "Ingest.Tests", "Samples", "feed-state-1.gz");
        List<Timed> frames = Network(seed: 7, messages: 400);
        File.WriteAllBytes(folder["feed"], Pcap(frames));
        using var stored = new BinaryReader(new GZipStream(File.OpenRead(sample), CompressionMode.Decompress));
        using var feed = Feed.FromLive(Watching(folder), state: FeedImport.Read(stored));
        List<string> rest = [];
        for (MessageBatch batch; (batch = feed.Read()) is not null; batch.Release())
        {
            rest.AddRange(batch.Items.ToArray().Where(item => item.Kind == FeedItemKind.Message)
                .Select(item => Convert.ToHexString(batch.Payload(item))));
        }

        var unbroken = Outcome.Of(frames);
        Assert.InRange(rest.Count, 150, 300);
        Assert.Equal(unbroken.Payloads.TakeLast(rest.Count), rest);
        Assert.Equal(unbroken.Counters.ChunkFates, feed.Counters.ChunkFates);
    }

    [Fact]
    public void A_checkpoint_that_is_cut_is_refused()
    {
        using var feed = Feed.FromStream(Stream.Null);
        var cut = new MemoryStream(Written(feed)[..300]);

        Assert.Throws<InvalidDataException>(() => StateFormat.Read<Stored>(cut));
    }

    internal static FeedState Saved(Feed feed) => StateFormat.Read<Stored>(new MemoryStream(Written(feed))).Feed;

    private static byte[] Written(Feed feed)
    {
        var bytes = new MemoryStream();
        StateFormat.Write(bytes, new Stored(feed.Snapshot()));
        return bytes.ToArray();
    }

    private static LiveOptions Watching(TempFolder folder) =>
        new() { Watch = [folder.Path], ExitWhenIdle = TimeSpan.FromMilliseconds(20) };

    [GenerateShape]
    internal sealed partial record Stored(FeedState Feed);
}
