namespace X2Stream.Ingest.Tests;

/// <summary>Feeds whose messages are easily counted twice, or not at all.</summary>
public sealed class CountingTests
{
    private const long Tag = 0x5EED_1234, PeerTag = 0x2BAD_F00D, Tsn = 0x7000_0000, PeerTsn = 0x3000_0000;

    /// <summary>Time, whether host 1 sends it to host 2 or the other way, tag, and chunk.</summary>
    private static readonly (long Time, bool IsForth, long Tag, byte[] Chunk)[] Life =
    [
        (0, true, 0, Init(PeerTag, Tsn)), (Ms, false, PeerTag, InitAck(Tag, PeerTsn)), (2 * Ms, true, Tag, CookieEcho),
        (3 * Ms, false, PeerTag, CookieAck), (Second, true, Tag, Heartbeat), (2 * Second, true, Tag, Data(Tsn)),
        (2 * Second + Ms, false, PeerTag, Sack(Tsn)), (3 * Second, false, PeerTag, Data(PeerTsn)),
        (4 * Second, true, Tag, Sack(PeerTsn)), (5 * Second, true, Tag, Data(Tsn + 1)),
        (6 * Second, true, Tag, Abort()),
    ];

    /// <summary>Each begins at any packet up to the first message, and the outer tap may begin later still.</summary>
    [Theory]
    [InlineData(0, X2Port)]
    [InlineData(300, X2Port)]
    [InlineData(-300, X2Port)]
    [InlineData(300, 50_000)]
    public void Both_sides_of_a_nat_count_once(int delay, int outerPort)
    {
        for (int first = 0; first <= 5; first++)
        {
            for (int firstOuter = first; firstOuter <= 6; firstOuter++)
            {
                IEnumerable<Timed> inner = Life.Skip(first).Select(packet => Seen(packet, 2, X2Port, 0));
                IEnumerable<Timed> outer = Life.Skip(firstOuter).Select(packet => Seen(packet, 9, outerPort, delay));

                var outcome = Outcome.Of(inner.Concat(outer).OrderBy(frame => frame.Time));

                Assert.True(
                    PayloadsOf(Tsn, PeerTsn, Tsn + 1).SequenceEqual(outcome.Payloads), $"from {first}, {firstOuter}");
                Assert.Equal((first, firstOuter, 1), (first, firstOuter, outcome.OfKind(FeedItemKind.Seen).Count()));
                Assert.Single(outcome.OfKind(FeedItemKind.Aborted));
                Assert.Empty(outcome.OfKind(FeedItemKind.Retransmitted).Concat(outcome.OfKind(FeedItemKind.Missed)));
            }
        }
    }

    [Fact]
    public void A_tap_that_begins_with_a_sides_first_message_doubles_only_that()
    {
        IEnumerable<Timed> inner = Life.Skip(5).Select(packet => Seen(packet, 2, X2Port, 0));
        IEnumerable<Timed> outer = Life.Skip(7).Select(packet => Seen(packet, 9, X2Port, -300));

        var outcome = Outcome.Of(inner.Concat(outer).OrderBy(frame => frame.Time));

        Assert.Equal(PayloadsOf(Tsn, PeerTsn, PeerTsn, Tsn + 1), outcome.Payloads);
    }

    [Fact]
    public void A_capture_that_is_given_twice_counts_once()
    {
        using var folder = new TempFolder();
        Timed[] lives =
            [.. Life.Concat(Life.Select(each => each with { Time = each.Time + 60 * Second }))
                .Select(packet => Seen(packet, 2, X2Port, 0))];
        Timed[] converted = [.. Enumerable.Range(1, 9).Select(i => At(i / 2 * Second, 7, 8, 0, Data(0, Pattern(i))))];
        Timed[] frames = [.. lives.Concat(converted).Concat(Network(5, 300, 20)).OrderBy(frame => frame.Time)];
        File.WriteAllBytes(folder["a"], Pcap(frames));
        File.WriteAllBytes(folder["b"], Pcap(frames));

        (Outcome once, Outcome twice) = (Outcome.Of(frames), Outcome.Of(Feed.FromPaths([folder.Path])));

        Assert.Equal(once.Messages, twice.Messages);
        Assert.Equal(once.Items.Select(item => item.Kind), twice.Items.Select(item => item.Kind));
    }

    [Fact]
    public void One_tsn_throughout_gives_every_message_but_a_mirrors_copies()
    {
        byte[][] packets =
        [
            [.. Data(0, [1]), .. Data(0, [2])], Data(0, [2]), Data(0, [1]), Data(0, [3], First), Data(0, [4], Middle),
            Data(0, [5], Last),
        ];

        var outcome = Outcome.Of(packets.SelectMany((chunks, i) =>
            new[] { Forth(i * Second, chunks), Forth(i * Second + 20, chunks) }));

        Assert.Equal(["01", "02", "02", "01", "030405"], outcome.Payloads);
        Assert.Equal(7, outcome.Counters[ChunkFate.MirrorDuplicate]);
    }

    [Fact]
    public void Tsns_that_go_round_with_other_bytes_are_other_messages()
    {
        var outcome =
            Outcome.Of(Enumerable.Range(5, 40).Select(i => Forth(i * Second, Data(i % 16, Pattern(i)))));

        Assert.Equal(PayloadsOf([.. Enumerable.Range(5, 40).Select(i => (long)i)]), outcome.Payloads);
    }

    [Fact]
    public void Repeats_count_once_again_as_soon_as_the_tsns_go_on()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1), Data(2)), Forth(Second, Data(2, [9])), Forth(2 * Second, Data(3)),
            Forth(3 * Second, Data(1), Data(3)),
        ]);

        Assert.Equal([.. PayloadsOf(1, 2), "09", .. PayloadsOf(3)], outcome.Payloads);
    }

    [Theory]
    [InlineData(2, 4, 1500)]
    [InlineData(3, 10, 1500)]
    [InlineData(3, 10, 15)]
    public void Interfaces_that_are_written_in_turns_give_the_items_of_a_sorted_capture(
        int interfaces, int seconds, int messages)
    {
        // The same half minute, busy or with a frame or two to each turn
        List<Timed> frames =
            [.. Network(seed: 8, messages).Select(each => each with { Time = each.Time * 1500 / messages })];
        IEnumerable<byte[]> blocks = frames.OrderBy(frame => (frame.Time / (seconds * Second), InterfaceOf(frame)))
            .Select(frame => Little.Enhanced(Start + frame.Time, frame.Frame, InterfaceOf(frame)));

        var outcome =
            Outcome.Of(Joined([Little.Section(), .. Enumerable.Repeat(Little.Interface(), interfaces), .. blocks]));

        Assert.Equal(Outcome.Of(frames).Items, outcome.Items);
        Assert.Empty(outcome.Warnings);

        int InterfaceOf(Timed frame) => frame.Frame[29] % interfaces;
    }

    [Fact]
    public void An_interface_may_be_declared_only_with_its_first_turn()
    {
        List<Timed> frames = Network(seed: 8, messages: 1500);
        IEnumerable<byte[]> turns = frames.GroupBy(frame => (Turn: frame.Time / (10 * Second), Of: frame.Frame[29] % 2))
            .OrderBy(turn => turn.Key)
            .SelectMany(turn => turn.Select(frame => Little.Enhanced(Start + frame.Time, frame.Frame, turn.Key.Of))
                .Prepend(turn.Key.Turn == 0 ? Little.Interface() : []));

        var outcome = Outcome.Of(Joined(turns.Prepend(Little.Section())));

        Assert.Equal(Outcome.Of(frames).Items, outcome.Items);
    }

    [Fact]
    public void E2ap_on_the_port_of_x2ap_is_named()
    {
        // An E2 SETUP REQUEST and a RIC INDICATION, each with only its first IE; and a message that shows nothing
        byte[] setup = Convert.FromHexString("00010009000001003100020001");
        byte[] indication = Convert.FromHexString("0005400c000001001d00050000070001");

        var outcome = Outcome.Of(
        [
            Forth(0, Data(1, setup, ppid: 0)), Back(1, Data(50, indication[..12], First, 0), Data(51, [1], Last, 0)),
            Forth(2, Data(2, [0, 7, 0, 0], ppid: 0)), At(3, 3, 4, 9, Data(9000, [1], ppid: 70)),
        ]);

        Assert.Empty(outcome.Items);
        Assert.Equal(5, outcome.Counters[ChunkFate.E2ap]);
        Assert.Contains("E2AP", outcome.Counters.Diagnose().Single());
    }

    private static Timed Seen(
        (long Time, bool IsForth, long Tag, byte[] Chunk) packet, int host, int port, int delay) =>
        new(packet.Time + 1000 + delay, Ethernet(packet.IsForth
            ? IPv4(1, host, SctpPacket(packet.Tag, packet.Chunk, X2Port, port))
            : IPv4(host, 1, SctpPacket(packet.Tag, packet.Chunk, port, X2Port))));
}
