using System.IO.Compression;
using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

public class CheckpointTests
{
    private static readonly FeedOptions Small = new() { Limits = new FeedLimits { Associations = 1000 } };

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

        (var outcome, BinaryReader state) = (new Outcome(), null);
        for (bool more = true; more;)
        {
            using var feed = Feed.FromLive(Watching(folder), Small, state);
            more = outcome.ReadBatch(feed) && outcome.ReadBatch(feed) && outcome.Counters.FrameFates.Last().Value > 0;
            state = Saved(feed);
            if (!more)
            {
                outcome.ReadToEnd(feed);
            }
        }

        var unbroken = Outcome.Of(Feed.FromPaths([folder.Path], Small));
        Assert.Equal(unbroken.Items, outcome.Items);
        Assert.Equal(unbroken.Counters.FrameFates, outcome.Counters.FrameFates);
        Assert.Equal(unbroken.Counters.Others, outcome.Counters.Others);

        static bool IsOdd(Timed frame) => frame.Frame[29] % 2 == 1;
    }

    /// <summary>
    /// The sample was saved with the first half read. Set X2STREAM_WRITE_SAMPLES for a new version's.
    /// </summary>
    [Fact]
    public void A_stored_checkpoint_still_opens()
    {
        using var folder = new TempFolder();
        string sample =
            Path.Combine(Outside.Repository, "tests", "Ingest.Tests", "Samples", $"feed-state-{Feed.StateVersion}.gz");
        List<Timed> frames = Network(seed: 7, messages: 400);
        byte[] capture = Pcap(frames);
        LiveOptions live = Watching(folder);
        if (Environment.GetEnvironmentVariable("X2STREAM_WRITE_SAMPLES") is not null)
        {
            File.WriteAllBytes(folder["feed"], capture[..(capture.Length / 2)]);
            using var run = new LiveRun(live with { ExitWhenIdle = null }, Small);
            run.Until(() => run.Outcome.Messages.Count > 100);
            File.WriteAllBytes(sample, Gzip(((MemoryStream)Saved(run.Feed).BaseStream).ToArray()));
        }

        File.WriteAllBytes(folder["feed"], capture);
        using var state = new BinaryReader(new GZipStream(File.OpenRead(sample), CompressionMode.Decompress));
        using var feed = Feed.FromLive(live, Small, state);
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
        using var folder = new TempFolder();
        using var feed = Feed.FromLive(Watching(folder), Small);
        var cut = new BinaryReader(new MemoryStream(Saved(feed).ReadBytes(300)));

        Assert.Throws<InvalidDataException>(() => Feed.FromLive(Watching(folder), Small, cut));
    }

    private static LiveOptions Watching(TempFolder folder) =>
        new() { Watch = [folder.Path], ExitWhenIdle = TimeSpan.FromMilliseconds(20) };

    internal static BinaryReader Saved(Feed feed)
    {
        var state = new MemoryStream();
        feed.Save(new BinaryWriter(state));
        state.Position = 0;
        return new BinaryReader(state);
    }
}
