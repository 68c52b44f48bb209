namespace X2Stream.Ingest.Tests;

public class OrderingTests
{
    private const long Year = 365 * 86_400 * Second;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Frames_out_of_order_within_the_delay_give_the_items_of_sorted_ones(int seed)
    {
        List<Timed> frames = Network(seed, messages: 2000);
        var random = new Random(seed);

        var shuffled = Outcome.Of(frames.OrderBy(frame => frame.Time + random.NextInt64(Second)));

        Assert.Equal(Outcome.Of(frames).Items, shuffled.Items);
    }

    [Fact]
    public void Equal_times_keep_their_order_of_coming() =>
        Assert.Equal(PayloadsOf(1, 3, 4, 2, 5), Outcome.Of(MessagesAt(5, 9, 5, 5, 9)).Payloads);

    [Fact]
    public void A_later_frame_is_counted_or_kept_on_request()
    {
        Timed[] frames = MessagesAt(0, Second, 2 * Second, 3 * Second, 2 * Second, Second / 2);

        var outcome = Outcome.Of(frames);
        using var keeping =
            Feed.FromStream(new MemoryStream(Pcap(frames)), options: new FeedOptions { KeepLateFrames = true });

        Assert.Equal(PayloadsOf(1, 2, 3, 5, 4), outcome.Payloads);
        Assert.Equal((1, 1), (outcome.Counters[FrameFate.Late], outcome.Counters[ChunkFate.Late]));
        Assert.Contains("--max-delay 3s", outcome.Warnings.Single());
        Assert.Equal(6, keeping.Read().Items.ToArray().Count(item => item.Kind == FeedItemKind.Message));
    }

    [Theory]
    [InlineData(new long[] { 1, Year, 2, 3 }, new long[] { 1, 1, 2, 3 })]
    [InlineData(new long[] { Year, 2, 3 }, new long[] { 2, 2, 3 })]
    [InlineData(new long[] { 1, Year, 9 * Second }, new long[] { 1, 1, 9 * Second })]
    [InlineData(new long[] { 1, Year, Year, 2, 3 }, new long[] { 1, 1, 1, 2, 3 })]
    [InlineData(new long[] { 1, Year, Year + 1 }, new long[] { 1, Year, Year + 1 })]
    [InlineData(new long[] { 1, 2, Year }, new long[] { 1, 2, Year })]
    [InlineData(new long[] { 1, Year, 2, Year + 1, Year + 2 }, new long[] { 1, Year, Year + 1, Year + 2 })]
    public void A_lone_frame_far_ahead_takes_a_neighbours_time_but_a_silence_is_real(long[] stamped, long[] expected)
    {
        var outcome = Outcome.Of(MessagesAt(stamped));

        Assert.Equal(expected, outcome.Messages.Select(message => message.Time));
        Assert.Equal(expected[^1], outcome.Clock);
        Assert.Single(outcome.OfKind(FeedItemKind.Seen));
    }

    [Fact]
    public void The_capture_ends_at_its_newest_frame_of_any_kind() =>
        Assert.Equal(
            70 * Second, Outcome.Of([Forth(0, Data(1)), new Timed(70 * Second, Ethernet(Zeros(28), 0x0806))]).Clock);

    [Fact]
    public void A_flood_at_one_time_is_bounded_and_loses_nothing()
    {
        var options = new FeedOptions { Memory = new(8 << 20) };
        byte[] payload = Pattern(1, 4);

        var outcome = Outcome.Of(Enumerable.Range(0, 40_000).Select(tsn => Forth(0, Data(tsn, payload))), options);

        Assert.Equal(40_000, outcome.Messages.Count);
        Assert.True(outcome.Counters[Tally.FramesReleasedEarly] > 0);
        Assert.False(outcome.Batches[0].IsClean);
    }

    [Fact]
    public void A_long_capture_allocates_nothing_more_and_gives_its_buffers_back()
    {
        List<Timed> frames = Network(seed: 4, messages: 30_000);
        using var feed = Feed.FromStream(new MemoryStream(Pcap(frames)));
        List<long> allocated = new(1000);
        while (feed.Read() is { } batch)
        {
            batch.Release();
            allocated.Add(GC.GetAllocatedBytesForCurrentThread());
        }

        // Pools still grow now and then, so it is the usual batch that must allocate nothing.
        long[] steps = [.. allocated.Zip(allocated.Skip(1), (before, after) => after - before).Skip(3).Order()];
        Assert.InRange(steps[steps.Length / 2], 0, 4096);
        Assert.InRange(feed.BufferBytes, 0, 256 << 10);
    }
}
