namespace X2Stream.Ingest.Tests;

public class LayerTests
{
    private static readonly byte[] Packet = SctpPacket(7, Data(1));

    public static TheoryData<string> FormNames => [.. Forms.Of(Packet).Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Each_form_gives_the_message_and_the_innermost_addresses(string name)
    {
        (int linkType, byte[][] frames) = Forms.Of(Packet)[name];
        var outcome = Outcome.Of(Pcap(frames.Select(frame => new Timed(0, frame)), linkType));

        Assert.Equal(PayloadsOf(1), outcome.Payloads);
        byte[] ends = Convert.FromHexString(outcome.OfKind(FeedItemKind.Seen).Single().Payload);
        Assert.Contains(PathEnds.Read(ends, 1).ToString(), new[] { "10.0.0.2:36422", "[2001:db8::2]:36422" });
        Assert.Equal(frames.Length - 1, outcome.Counters[FrameFate.IpFragment]);
    }

    [Fact]
    public void A_frame_sliced_anywhere_gives_no_message_and_is_counted()
    {
        var unfragmented = Forms.Of(Packet).Where(form => form.Value.Frames.Length == 1);
        foreach ((string name, (int linkType, byte[][] frames)) in unfragmented)
        {
            byte[] frame = frames[0];
            int end = frame.AsSpan().IndexOf(Packet) + Packet.Length;
            var outcome = Outcome.Of([.. Little.Header(linkType), .. Enumerable.Range(0, end)
                .SelectMany(length => Little.Record(new Timed(0, frame[..length]), secondLength: frame.Length))]);

            Assert.Empty(outcome.Messages);
            Assert.True(outcome.Counters[FrameFate.Sliced] >= Packet.Length, name);
            Assert.Contains(outcome.Counters.Diagnose(), sentence => sentence.Contains("snap length"));
        }
    }

    [Theory]
    [InlineData(0, 12)]
    [InlineData(0, 16)]
    [InlineData(8, 16)]
    [InlineData(0, 32)]
    public void Esp_without_encryption_is_told_by_its_trailer(int ivBytes, int checkBytes)
    {
        byte[] Esp(byte[] content, byte next) =>
            [.. U32(0x1001), .. U32(1), .. Pattern(3, ivBytes), .. content, 1, 2, 2, next, .. Pattern(9, checkBytes)];

        Assert.All(
            [
                IPv4(8, 9, Esp(IPv4(1, 2, Packet), 4), 50), IPv4(1, 2, Esp(Packet, 132), 50),
                IPv4(8, 9, Udp(4500, Esp(IPv6(1, 2, Packet), 41)), 17),
            ],
            packet => Assert.Equal(PayloadsOf(1), Outcome.Of([new Timed(0, Ethernet(packet))]).Payloads));
    }

    [Fact]
    public void Ciphertext_is_never_taken_for_a_packet()
    {
        var random = new Random(1);
        var outcome = Outcome.Of(Enumerable.Range(0, 20_000).Select(_ => new Timed(
            0, Ethernet(IPv4(8, 9, random.GetItems<byte>([0, 1, 4, 41, 132, 0x45, 0xA7], 124), 50)))));

        Assert.Equal(20_000, outcome.Counters[FrameFate.Encrypted]);
    }

    [Theory]
    [InlineData(248, null, 0)]
    [InlineData(150, "150=sctp+4", 4)]
    [InlineData(162, "sctp", 0)]
    public void Sctp_may_come_without_addresses(int linkType, string flag, int headerBytes) => Assert.Equal(
        PayloadsOf(1),
        Outcome.Of(
            Pcap([new Timed(0, [.. Zeros(headerBytes), .. Packet])], linkType),
            new() { UserLinkTypes = Captures.UserLinkTypes.Parse(flag is null ? [] : [flag]) }).Payloads);

    [Fact]
    public void An_exported_pdu_has_an_association_only_where_it_has_addresses()
    {
        byte[] name = [0, 12, 0, 4, .. "x2ap"u8], addresses = [0, 20, 0, 4, 10, 0, 0, 1, 0, 21, 0, 4, 10, 0, 0, 2];
        var outcome = Outcome.Of(Pcap(
            [
                new(0, [.. name, .. addresses, .. Zeros(4), .. Pattern(1)]), new(1, [.. name, .. Zeros(4), 7]),
                new(2, [0, 12, 0, 4, .. "s1ap"u8, .. Zeros(4), 8]), new(3, [0, 12, 0, 9, 0]),
            ],
            linkType: 252));

        Assert.Equal(PayloadsOf(1), outcome.Payloads);
        Assert.Equal(["07"], outcome.Traced.Select(traced => traced.Message));
        Assert.Equal((1, 1), (outcome.Counters[FrameFate.OtherMessage], outcome.Counters[FrameFate.Malformed]));
    }

    [Fact]
    public void Frames_without_x2ap_get_their_own_fates()
    {
        byte[] nested = Enumerable.Range(0, 40).Aggregate(IPv4(1, 2, Packet), (inner, _) => IPv4(8, 9, inner, 4));
        (byte[] Frame, FrameFate Fate)[] cases =
        [
            (Ethernet(IPv4(2, 1, [3, 3, .. Zeros(6), .. IPv4(1, 2, Packet)], 1)), FrameFate.Icmp),
            (Ethernet(IPv6(2, 1, [1, 4, .. Zeros(6), .. IPv6(1, 2, Packet)], 58), IPv6Type), FrameFate.Icmp),
            (Ethernet(IPv4(1, 2, Pattern(1), 50)), FrameFate.Encrypted),
            (Ethernet(IPv4(1, 2, Udp(4500, Pattern(1)), 17)), FrameFate.Encrypted),
            (Ethernet(IPv4(1, 2, Udp(53, Packet), 17)), FrameFate.OtherIp),
            (Ethernet(Zeros(28), 0x0806), FrameFate.NotIp),
            (Ethernet([0x41, .. Zeros(40)]), FrameFate.Malformed),
            (Ethernet(IPv4(1, 2, Zeros(5))), FrameFate.Malformed),
            (Ethernet(nested), FrameFate.TunnelTooDeep),
            (Plain(1, 2, 7, Heartbeat), FrameFate.SctpControl),
            (Plain(1, 2, 7, Data(1, Pattern(1), ppid: 18)), FrameFate.SctpOtherProtocol),
        ];

        Assert.All(cases, each => Assert.Equal(1, Outcome.Of([new Timed(0, each.Frame)]).Counters[each.Fate]));
    }

    [Fact]
    public void An_empty_result_says_what_was_seen()
    {
        Timed esp = new(0, Ethernet(IPv4(1, 2, Pattern(1), 50))), s1ap = Forth(0, Data(1, Pattern(1), ppid: 18));

        IReadOnlyList<string> sentences = Outcome.Of([.. Enumerable.Repeat(esp, 23), s1ap, s1ap]).Counters.Diagnose();

        Assert.StartsWith("92 % of frames are IPsec ESP", sentences[0]);
        Assert.StartsWith("100 % of SCTP DATA is S1AP", sentences[1]);
        Assert.Contains("link type (127)", Outcome.Of(Pcap([esp], linkType: 127)).Counters.Diagnose().Single());
        Assert.StartsWith("Only one direction", Outcome.Of(MessagesAt(0, 1)).Counters.Diagnose().Single());
        Assert.Empty(Outcome.Of([Forth(0, Data(1)), Back(1, Sack(1))]).Counters.Diagnose());
    }

    [Fact]
    public void Fragments_join_in_any_order_and_with_overlaps()
    {
        byte[] packet = SctpPacket(7, Data(1, Pattern(5, 900)));
        for (int seed = 0; seed < 20; seed++)
        {
            byte[][] fragments = [.. Fragments4(1, 2, packet, 64).Skip(1), .. Fragments4(1, 2, packet, 200).Take(3)];
            new Random(seed).Shuffle(fragments);

            var outcome = Outcome.Of(fragments.Select(fragment => new Timed(0, Ethernet(fragment))));

            Assert.Equal([Convert.ToHexString(Pattern(5, 900))], outcome.Payloads);
        }
    }

    [Fact]
    public void A_mirrored_last_fragment_does_not_spoil_the_next_datagram_with_its_identification()
    {
        var outcome = Outcome.Of(Enumerable.Range(1, 3)
            .SelectMany(tsn => Fragments4(1, 2, SctpPacket(7, Data(tsn)), 32, id: 0))
            .SelectMany(fragment => Enumerable.Repeat(new Timed(0, Ethernet(fragment)), 2)));

        Assert.Equal(PayloadsOf(1, 2, 3), outcome.Payloads);
        Assert.Equal(6, outcome.Counters[FrameFate.IpFragmentRepeat]);
    }

    [Fact]
    public void Fragments_that_never_end_are_bounded_and_cost_no_good_datagram()
    {
        IEnumerable<byte[]> junk = Enumerable.Range(0, 500).Select(id =>
            Fragments4(5, 6, Zeros(2000), 1000, id).First());
        var options = new FeedOptions { Memory = new(8 * 50_000) };

        var outcome =
            Outcome.Of(junk.Concat(Fragments4(1, 2, Packet, 16)).Select(ip => new Timed(0, Ethernet(ip))), options);

        Assert.Equal(PayloadsOf(1), outcome.Payloads);
        Assert.Equal(500, outcome.Counters[FrameFate.IpFragmentIncomplete]);
        Assert.InRange(outcome.Counters[Tally.IpReassemblyEvictions], 450, 499);
    }
}
