namespace X2Stream.Ingest.Tests;

public class SctpTests
{
    [Theory]
    [InlineData(27, 1000, 1)]
    [InlineData(27 << 24, 1000, 1)]
    [InlineData(0, X2Port, 1)]
    [InlineData(0, 1000, 0)]
    [InlineData(18, X2Port, 0)]
    public void X2ap_is_known_by_its_ppid_or_else_its_port(int ppid, int port, int messages)
    {
        byte[] frame = Ethernet(IPv4(1, 2, SctpPacket(7, Data(1, Pattern(1), ppid: ppid), port, 2000)));

        Assert.Equal(messages, Outcome.Of([new Timed(0, frame)]).Messages.Count);
    }

    [Fact]
    public void Any_padding_is_passed_over()
    {
        byte[] first = Data(1, [1]), last = Data(2, [2, 2]);
        first[^1] = 0xFF;

        var outcome =
            Outcome.Of([Forth(0, first, Of(0x84, 0, Zeros(9)), last[..^2]), Forth(1, Data(3, [3]), Zeros(8))]);

        Assert.Equal(["01", "0202", "03"], outcome.Payloads);
        Assert.Equal((3, 2), (outcome.Counters.SctpDataChunks, outcome.Counters[FrameFate.X2ap]));
    }

    [Fact]
    public void Each_tsn_counts_once_across_the_wrap_and_in_any_order()
    {
        long[] tsns = [.. Enumerable.Range(-150, 300).SelectMany(tsn => new long[] { tsn, tsn })];
        new Random(1).Shuffle(tsns);

        var outcome = Outcome.Of(tsns.Select((tsn, i) => Forth(i * Ms, Data(tsn))));

        Assert.Equal(PayloadsOf([.. tsns.Distinct()]), outcome.Payloads);
    }

    [Fact]
    public void A_retransmission_is_told_and_a_mirrors_copy_is_not()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1), Data(2)), Forth(20, Data(1), Data(2)), Forth(199 * Ms, Data(3)),
            Forth(200 * Ms, Data(1), Data(2)), Forth(200 * Ms + 20, Data(1), Data(2)),
            Forth(201 * Ms, Data(4)), Back(202 * Ms, Sack(2, (2, 2))), Forth(203 * Ms, Data(3)),
        ]);

        Assert.Equal([(200 * Ms, 2), (203 * Ms, 1)], outcome.OfKind(FeedItemKind.Retransmitted).Select(item =>
            (item.Time, item.Count)));
        Assert.Equal(4, outcome.Counters[ChunkFate.MirrorDuplicate]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Fragments_join_in_any_order_at_the_time_of_the_last(bool interleaved)
    {
        byte[][] chunks =
            [.. Enumerable.Range(0, 2).SelectMany(message => Pattern(message, 400).Chunk(10).Select((piece, i) =>
        {
            int flags = i == 0 ? First : i == 39 ? Last : Middle;
            return interleaved
                ? IData(i * 2 + message - 30, message, uint.MaxValue, flags, i == 0 ? 27 : i, piece)
                : Data(message * 40 + i - 30, piece, flags);
        }))];
        new Random(2).Shuffle(chunks);

        var outcome = Outcome.Of(chunks.Concat(chunks).Select((chunk, i) => Forth(i, chunk)));

        Assert.Equal(
            Enumerable.Range(0, 2).Select(i => Convert.ToHexString(Pattern(i, 400))).Order(), outcome.Payloads.Order());
        Assert.Equal(79, outcome.Messages[1].Time);
    }

    [Fact]
    public void Broken_messages_cost_no_others()
    {
        var options = new FeedOptions { MostMessageBytes = 100 };

        var outcome = Outcome.Of(
            [
                Forth(0, Data(1, Zeros(9), Last), Data(2, Zeros(9), First), Data(4, Zeros(9), Last), Data(5)),
                Forth(1, Data(6, Zeros(60), First), Data(7, Zeros(60), Last), Data(8, []), Data(9), Data(10)[..^8]),
                Forth(2, IData(11, 0, 0, First, 18, Zeros(4)), IData(12, 0, 0, Last, 1, Zeros(4))),
            ],
            options);

        Assert.Equal(PayloadsOf(5, 9), outcome.Payloads);
        Assert.Equal(
            [3, 2, 2, 2],
            new[] { ChunkFate.Incomplete, ChunkFate.OverLimit, ChunkFate.Malformed, ChunkFate.S1ap }.Select(fate =>
                outcome.Counters[fate]));
    }

    [Fact]
    public void Checksums_are_checked_only_on_request()
    {
        // The CRC32c of RFC 3720 B.4 for 32 bytes of zeros is aa 36 91 8a.
        byte[] right = [.. Zeros(8), 0xAA, 0x36, 0x91, 0x8A, .. Zeros(20)];
        Timed[] frames = [new(0, Ethernet(IPv4(1, 2, right))), Forth(1, Data(1))];

        FeedCounters counters = Outcome.Of(frames, new FeedOptions { VerifyChecksums = true }).Counters;

        Assert.Equal(
            (1, 1, 0), (counters[FrameFate.BadChecksum], counters[FrameFate.SctpControl], counters.X2apMessages));
        Assert.Single(Outcome.Of(frames).Messages);
    }

    [Fact]
    public void A_damaged_tag_or_tsn_costs_only_its_frame()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1), Data(2, Pattern(2), First)), At(1, 1, 2, 99, Heartbeat), Back(2, Sack(2)),
            Forth(3, Data(1)),
            Forth(4, Data(1 << 30)), Forth(5, Data(1), Data(3, [], Last)), Forth(6, Data(3, [9], Last)),
            Back(7, Sack(3)),
        ]);

        Assert.Equal([.. PayloadsOf(1, 1 << 30), PayloadsOf(2)[0] + "09"], outcome.Payloads);
        Assert.Empty(outcome.OfKind(FeedItemKind.Missed));
    }

    [Fact]
    public void A_sack_proves_each_missed_chunk_once_and_at_its_own_time()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1)), Forth(1, Data(5)), Back(2, Sack(1, (2, 2), (4, 4))), Back(3, Sack(1, (2, 2), (4, 4))),
            Forth(4, Data(2)), Back(5, Sack(7)), Back(6, Sack(7)),
        ]);

        Assert.Equal([(2, 0, 1), (5, 0, 3)], Missed(outcome));
        Assert.Equal(4, outcome.Counters[Tally.MissedChunks]);
    }

    [Fact]
    public void The_first_chunk_of_a_direction_can_be_the_missed_one() =>
        Assert.Equal(
            [(9 * Ms, 1, 1)], Missed(Outcome.Of([Forth(0, Data(1)), Back(200, Sack(1)), Forth(9 * Ms, Sack(500))])));

    [Fact]
    public void What_came_before_the_capture_was_not_missed() => Assert.Empty(Missed(Outcome.Of(
    [
        Back(0, Sack(90)), Forth(1, Sack(500), Data(100)), Back(2, Sack(100)), Forth(3, Sack(500), Data(101)),
        Forth(4, Data(80)), Back(5, Sack(101)),
    ])));

    [Fact]
    public void A_chunk_that_a_second_tap_brings_after_its_sack_was_not_missed()
    {
        // Enough messages lie between the two to fill several batches.
        IEnumerable<Timed> others = Enumerable.Range(1, 10_000).Select(i => At(Second + i, 5, 6, 9, Data(i, [1])));

        var outcome =
            Outcome.Of([Forth(0, Data(1)), Back(Second, Sack(3)), .. others, Forth(Second + 50 * Ms, Data(2))]);

        Assert.Equal([(Second, 0, 1)], Missed(outcome));
        Assert.Equal(10_002, outcome.Messages.Count);
    }

    [Fact]
    public void Heavy_loss_forgets_gaps_but_no_message()
    {
        var outcome = Outcome.Of(
            Enumerable.Range(1, 1000).SelectMany(i => new[] { Forth(i, Data(i * 2)), Back(i, Sack(i * 2)) }));

        Assert.Equal((1000, 999), (outcome.Messages.Count, outcome.Counters[Tally.MissedChunks]));
        Assert.True(outcome.Counters[Tally.TsnGapsForgotten] > 0);
    }

    private static IEnumerable<(long Time, int Side, int Count)> Missed(Outcome outcome) =>
        outcome.OfKind(FeedItemKind.Missed).Select(item => (item.Time, item.Side, item.Count));
}
