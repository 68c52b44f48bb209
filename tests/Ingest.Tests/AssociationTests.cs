namespace X2Stream.Ingest.Tests;

public class AssociationTests
{
    private const long Minute = 60 * Second;

    /// <summary>Hosts 1 and 3 are one end, and hosts 2 and 4 the other.</summary>
    private static readonly Dictionary<string, Timed[]> OneAssociation = new()
    {
        ["a retransmission on the second path"] =
            [Forth(0, Data(1)), At(Second, 3, 4, 7, Data(1)), At(Second, 4, 3, 8, Sack(1), Data(900))],
        ["one end with one address"] = [Forth(0, Data(1)), At(1, 4, 1, 8, Sack(1)), At(2, 4, 1, 8, Data(900))],
        ["each direction on its own path"] = [Forth(0, Data(1)), At(200, 4, 3, 8, Sack(1), Data(900))],
        ["the answer before the SACK"] = [Forth(0, Data(1)), At(Ms, 4, 3, 8, Data(900)), Forth(100 * Ms, Sack(900))],
        ["a direction that begins on the second path"] =
            [Forth(0, Data(1)), Back(200, Sack(1)), At(Minute, 4, 3, 8, Data(900)),
                At(Minute + 200, 3, 4, 7, Sack(900))],
        ["addresses from the handshake"] =
        [
            At(0, 1, 2, 0, Init(8, 1, 1, 3)), At(1, 4, 1, 8, InitAck(7, 900, 2, 4)), Forth(2, CookieEcho),
            At(3, 3, 4, 7, Heartbeat), At(4, 3, 2, 7, Data(1)), At(5, 4, 3, 8, Data(900)),
        ],
    };

    private static readonly Dictionary<string, Timed[]> TwoAssociations = new()
    {
        ["one tag"] = [Forth(0, Data(1)), At(1, 3, 4, 7, Data(50_000))],
        ["one tag and one end"] = [Forth(0, Data(1)), Back(1, Sack(1)), At(2, 1, 4, 7, Data(50_000))],
        ["one tag and one first TSN"] = [Forth(0, Data(1)), At(Second, 3, 4, 7, Data(1, [5]))],
        ["one tag, one first TSN and one report"] = [Forth(0, Data(1)), At(0, 1, 4, 7, Data(1))],
        ["the tag of a direction that sent only SACKs"] =
            [Forth(0, Data(1)), Back(1, Sack(1)), At(2, 4, 3, 8, Data(900)), At(3, 3, 4, 6, Sack(900))],
        ["one TSN"] = [Forth(0, Data(1)), At(1, 3, 4, 9, Data(2))],
    };

    public static TheoryData<string> Joined => [.. OneAssociation.Keys];

    public static TheoryData<string> Apart => [.. TwoAssociations.Keys];

    [Theory]
    [MemberData(nameof(Joined))]
    public void The_paths_of_an_association_get_one_number(string name)
    {
        var outcome = Outcome.Of(OneAssociation[name]);

        Assert.Equal([(0, 0), (0, 1)], outcome.Messages.Select(message => (message.Association, message.Side)));
        Assert.Single(outcome.OfKind(FeedItemKind.Seen));
        Assert.NotEmpty(outcome.OfKind(FeedItemKind.Path));
        Assert.Empty(outcome.OfKind(FeedItemKind.Missed));
    }

    [Theory]
    [MemberData(nameof(Apart))]
    public void What_two_links_share_by_chance_does_not_join_them(string name) =>
        Assert.Equal([0, 1], Outcome.Of(TwoAssociations[name]).Messages.Select(message => message.Association));

    [Fact]
    public void A_stack_with_a_fixed_tag_and_first_tsn_may_send_one_report_to_each_peer()
    {
        var outcome = Outcome.Of(
            [Forth(0, Data(1, [1])), At(1, 1, 3, 7, Data(1, [2])), At(9 * Ms, 1, 4, 7, Data(1, [2]))]);

        Assert.Equal([0, 1, 2], outcome.Messages.Select(message => message.Association));
    }

    [Fact]
    public void A_packet_of_any_kind_from_the_second_side_is_told_once()
    {
        var outcome = Outcome.Of(
            [Forth(0, Data(1)), At(1, 5, 6, 9, Data(70_000)), Back(2, Sack(1)), Back(3, Data(900)), Forth(4, Data(2))]);

        Assert.Equal([(2, 0)], outcome.OfKind(FeedItemKind.TwoWay).Select(item => (item.Time, item.Association)));
    }

    [Fact]
    public void Heartbeats_in_both_directions_tie_a_path_to_its_association()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1)), Back(1, Sack(1)), At(2, 3, 4, 7, Heartbeat), At(3, 4, 3, 8, Heartbeat),
            At(Minute, 4, 3, 8, Abort()),
        ]);

        Assert.Equal(1, outcome.OfKind(FeedItemKind.Aborted).Single().Side);
    }

    [Fact]
    public void A_second_path_whose_addresses_sort_the_other_way_keeps_the_sides()
    {
        var outcome =
            Outcome.Of([Forth(0, Data(1)), At(1, 3, 4, 8, Data(900)), Forth(2, Sack(900)), At(3, 3, 4, 8, Data(901))]);

        Assert.Equal([0, 1, 1], outcome.Messages.Select(message => message.Side));
        byte[] path = Convert.FromHexString(outcome.OfKind(FeedItemKind.Path).Single().Payload);
        Assert.Equal("10.0.0.4:36422", PathEnds.Read(path, 0).ToString());
    }

    [Theory]
    [InlineData(7, 8)]
    [InlineData(17, 18)]
    public void A_restart_keeps_the_number_and_begins_the_tsns_anew(int tag, int peerTag)
    {
        Timed[] frames = [.. Life(0, 7, 8), .. Life(Minute, tag, peerTag)];

        var outcome = Outcome.Of(frames.SelectMany(frame => new[] { frame, frame }));

        FeedItemKind[] life = [FeedItemKind.Started, FeedItemKind.Message, FeedItemKind.Aborted];
        Assert.Equal(
            [FeedItemKind.Seen, FeedItemKind.TwoWay, .. life, .. life], outcome.Items.Select(item => item.Kind));
        Assert.All(outcome.OfKind(FeedItemKind.Started), item => Assert.Equal(1, item.Side));

        static Timed[] Life(long time, int tag, int peerTag) =>
        [
            At(time, 2, 1, 0, Init(tag, 900)), At(time + 1, 1, 2, tag, InitAck(peerTag, 1)),
            At(time + 2, 2, 1, peerTag, CookieEcho), At(time + 3, 1, 2, tag, CookieAck),
            At(time + 4, 1, 2, tag, Data(1)), At(time + 5, 2, 1, peerTag, Sack(1), Abort()),
        ];
    }

    [Fact]
    public void A_restart_needs_no_handshake_and_stragglers_stay_repeats()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1)), Back(1, Sack(1)), At(Second, 1, 2, 17, Data(1, [1])), Forth(Second + 1, Data(1)),
            At(Second + 2, 1, 2, 17, Data(1, [1]), Data(2, [2])), At(Second + 3, 2, 1, 18, Sack(2)),
            At(2 * Second, 2, 1, 18, Abort()), At(2 * Second + 1, 1, 2, 17, Data(2, [2])),
            At(Minute, 1, 2, 17, Data(1, [3])),
        ]);

        Assert.Equal([PayloadsOf(1)[0], "01", "02", "03"], outcome.Payloads);
        Assert.Single(outcome.OfKind(FeedItemKind.Seen));
        Assert.Empty(outcome.OfKind(FeedItemKind.Missed));
    }

    [Fact]
    public void An_end_is_told_once_and_a_forged_abort_never()
    {
        var outcome = Outcome.Of(
        [
            Forth(0, Data(1)), Back(1, Sack(1)), At(2, 2, 1, 666, Abort()), Back(3, Shutdown(1)), Back(4, Shutdown(1)),
            At(5, 1, 2, 8, Abort(reflected: true)), Back(6, Abort()),
        ]);

        Assert.Equal(
            [(FeedItemKind.ShutDown, 3, 1), (FeedItemKind.Aborted, 5, 0)],
            outcome.Items.Skip(3).Select(item => (item.Kind, item.Time, item.Side)));
    }

    [Fact]
    public void A_quiet_link_lasts_and_a_dead_one_gives_its_number_back()
    {
        IEnumerable<Timed> busy = Enumerable.Range(0, 200).Select(i => At(i * Minute + 1, 5, 6, 9, Data(i)));
        Timed[] quiet = [Forth(0, Data(1)), Forth(50 * Minute, Data(1), Data(2)), At(199 * Minute, 3, 4, 7, Data(2))];

        var outcome = Outcome.Of(quiet.Concat(busy).OrderBy(frame => frame.Time));

        Assert.Equal(203, outcome.Messages.Count);
        Assert.InRange(outcome.OfKind(FeedItemKind.Forgotten).Single().Time, 170 * Minute, 175 * Minute);
        Assert.Equal([0, 1, 0], outcome.OfKind(FeedItemKind.Seen).Select(item => item.Association));
    }

    [Fact]
    public void Junk_does_not_push_out_a_live_link()
    {
        IEnumerable<Timed> junk = Enumerable.Range(100, 3000)
            .Select(host =>
                At(host, host, 9, Scattered(host), host % 2 == 0 ? Init(host, 1) : Data(Scattered(host), [0])));
        var options = new FeedOptions { Memory = new(1 << 20) };

        var outcome =
            Outcome.Of([Forth(0, Data(1)), Back(1, Sack(1)), .. junk, Forth(Second, Data(1), Data(2))], options);

        Assert.Equal(
            PayloadsOf(1, 2), outcome.Messages.Where(item => item.Association == 0).Select(item => item.Payload));
        Assert.InRange(outcome.Counters.Associations, 1, 256);
        Assert.Contains("association table was full", outcome.Warnings.Single());

        static long Scattered(int host) => host * 2654435761L;
    }

    [Fact]
    public void Many_links_with_few_tags_stay_apart()
    {
        var random = new Random(5);
        (int Host, int Tag, long Tsn)[] links =
            [.. Enumerable.Range(10, 20_000).Select(host => (host, random.Next(1, 2000), random.NextInt64(1L << 32)))];

        var outcome = Outcome.Of(Enumerable.Range(0, 2).SelectMany(round =>
            links.Select(link => At(round, 1 + link.Host % 3, link.Host, link.Tag, Data(link.Tsn + round, [1])))));

        Assert.Equal(
            Enumerable.Range(0, 40_000).Select(i => i % 20_000), outcome.Messages.Select(item => item.Association));
    }
}
