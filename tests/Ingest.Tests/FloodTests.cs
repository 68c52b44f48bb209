namespace X2Stream.Ingest.Tests;

/// <summary>Associations that nobody answers may fill only a part of the table, and push no live link out.</summary>
public sealed class FloodTests
{
    private const int Limit = 600, Flood = 2000;

    [Theory]
    [InlineData(1, false, Limit / 6)]
    [InlineData(3, false, Limit / 6)]
    [InlineData(1, true, (Limit / 4) + 1)] // The live link earns one more.
    public void A_flood_keeps_its_messages_and_only_its_share_of_the_table(int packets, bool isAcknowledged, int share)
    {
        List<Timed> frames = [Forth(0, Data(1)), Back(1, Data(50))];
        for (int host = 10; host < 10 + Flood; host++)
        {
            long tsn = 100_000L * host;
            frames.AddRange(Enumerable.Range(0, packets).Select(i => At(host * Ms, host, 2, host, Data(tsn + i))));
            frames.AddRange(isAcknowledged ? [At(host * Ms, 2, host, 9000 + host, Sack(tsn))] : []);
        }

        // Only an association that has stayed knows this for a repeat.
        frames.Add(Forth(3 * Second, Data(1)));
        Outcome outcome = Outcome.Of(frames, new FeedOptions { Limits = new() { Associations = Limit } });

        Assert.Equal(2 + (packets * Flood), outcome.Messages.Count);
        Assert.InRange(outcome.Counters.Associations, share, share + 6);
        Assert.Equal(1 + Flood - outcome.Counters.Associations, outcome.Counters[Tally.AssociationsEvicted]);
    }

    [Theory]
    [InlineData(Flood, false)]
    [InlineData(Limit, true)]
    public void Only_a_flood_shortens_the_wait_for_late_frames(int hosts, bool hasRoom)
    {
        IEnumerable<Timed> first =
            Enumerable.Range(10, hosts).Select(host => At(host, host, 2, host, Data(100_000L * host)));
        IEnumerable<Timed> clock = Enumerable.Range(1, 6).Select(i => Forth(i * Second / 2, Heartbeat));
        byte[] payload = Pattern(1, 1000);
        IEnumerable<Timed> burst =
            Enumerable.Range(0, 3000).Select(tsn => Forth((3 * Second) + tsn, Data(tsn, payload)));
        Outcome outcome = Outcome.Of(
            [.. first, .. clock, .. burst],
            new FeedOptions { Limits = new() { Associations = 8 * Limit, HeldBytes = 8 << 20 } });

        Assert.Equal(hosts + 3000, outcome.Messages.Count);
        Assert.Equal(hasRoom, outcome.Counters[Tally.FramesReleasedEarly] == 0);
    }

    [Fact]
    public void Where_live_links_fill_the_table_new_ones_are_refused()
    {
        Outcome outcome = Outcome.Of(
            Enumerable.Range(10, Limit + 5).SelectMany<int, Timed>(host =>
            [
                At(host * Ms, host, 2, host, Data(100_000L * host)),
                At(host * Ms, 2, host, 9000 + host, Data(70_000L * host)),
            ]),
            new FeedOptions { Limits = new() { Associations = Limit } });

        Assert.Equal((2 * Limit, 10), (outcome.Messages.Count, outcome.Counters[ChunkFate.OverLimit]));
        Assert.Equal(0, outcome.Counters[Tally.AssociationsEvicted]);
    }
}
