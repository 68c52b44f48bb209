using X2Stream.Collections;

namespace X2Stream.Ingest.Tests;

/// <summary>When memory is short, associations that nobody answers give way, and push no live link out.</summary>
public sealed class FloodTests
{
    private const int Flood = 60_000;

    /// <summary>The budget leaves state 12 MiB.</summary>
    private static FeedOptions Small => new() { Memory = new MemoryBudget(64 << 20) };

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(1, true)]
    public void A_flood_keeps_its_messages_and_its_oldest_associations_go(int packets, bool isAcknowledged)
    {
        List<Timed> frames = [Forth(0, Data(1)), Back(1, Data(50))];
        for (int host = 10; host < 10 + Flood; host++)
        {
            long tsn = 50_000L * host;
            frames.AddRange(Enumerable.Range(0, packets).Select(i => At(host * Ms, host, 2, host, Data(tsn + i, [1]))));
            frames.AddRange(isAcknowledged ? [At(host * Ms, 2, host, 90_000 + host, Sack(tsn))] : []);
        }

        // Only an association that has stayed knows this for a repeat.
        frames.Add(Forth(61 * Second, Data(1)));
        Outcome outcome = Outcome.Of(frames, Small);

        Assert.Equal(2 + (packets * Flood), outcome.Messages.Count);
        Assert.InRange(outcome.Counters.Associations, 1000, Flood * 2 / 3);
        Assert.Equal(1 + Flood - outcome.Counters.Associations, outcome.Counters[Tally.AssociationsEvicted]);
        Assert.Equal(
            Enumerable.Range(1, 100),
            outcome.OfKind(FeedItemKind.Forgotten).Take(100).Select(item => item.Association));
        Assert.Contains("raise --memory", outcome.Warnings.Single());
    }

    [Fact]
    public void A_link_that_begins_in_a_flood_keeps_its_fragments_and_its_frames_out_of_order()
    {
        List<Timed> sound =
            [.. Network(seed: 3, messages: 500).Select(each => each with { Time = each.Time + 45 * Second })];
        IEnumerable<Timed> flood = Enumerable.Range(10, Flood)
            .Select(host => At(host * Ms, host, 9, 100_000 + host, Data(50_000L * host, [1])));
        var random = new Random(3);

        Outcome outcome = Outcome.Of(sound.Concat(flood).OrderBy(frame => frame.Time + random.Next(900_000)), Small);

        Assert.True(outcome.Counters[Tally.AssociationsEvicted] > 0);
        Assert.Equal(Outcome.Of(sound).Payloads, outcome.Payloads.Where(payload => payload != "01"));
    }

    [Fact]
    public void Where_live_links_fill_the_budget_new_ones_are_refused()
    {
        Outcome outcome = Outcome.Of(
            Enumerable.Range(10, Flood).SelectMany<int, Timed>(host =>
            [
                At(host * Ms, host, 2, host, Data(50_000L * host, [1])),
                At(host * Ms, 2, host, 90_000 + host, Data(70_000L * host, [1])),
            ]),
            Small);

        Assert.InRange(outcome.Counters.Associations, 1000, Flood - 1);
        Assert.Equal(2 * outcome.Counters.Associations, outcome.Messages.Count);
        Assert.Equal((2 * Flood) - outcome.Messages.Count, outcome.Counters[ChunkFate.OverLimit]);
        Assert.Equal(0, outcome.Counters[Tally.AssociationsEvicted]);
    }
}
