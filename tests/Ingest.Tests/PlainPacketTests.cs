using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Tests;

/// <summary>The short ways for plain frames and packets must give what the general ones do.</summary>
public sealed class PlainPacketTests
{
    [Fact]
    public void A_plain_frame_is_one_in_which_the_walk_finds_the_same_packet()
    {
        int plain = 0;
        foreach ((int linkType, byte[][] frames) in Forms.Of(SctpPacket(7, Data(1))).Values)
        {
            foreach (byte[] frame in frames.SelectMany(Damaged))
            {
                if (Dissector.FindPlainSctp(frame, linkType, out int length) is > 0 and var at)
                {
                    var found = new Dissector(frame);
                    Assert.Equal(FrameFate.Pending, found.WalkFrame(linkType));
                    Assert.Equal((at - 8, at, at + length), (found.Addresses, found.At, found.End));
                    Assert.False(found.IsShort || found.IsIPv6 || found.Fragment.IsFragment);
                    plain++;
                }
            }
        }

        Assert.InRange(plain, 1000, 100_000);
    }

    [Fact]
    public void Usual_packets_have_an_outline()
    {
        Assert.All([Data(5), Sack(4), [.. Sack(4), .. Data(5)]], chunks => Assert.True(IsPlain(chunks)));
        Assert.All(
            [[.. Data(5), .. Data(6)], Sack(4, (2, 2)), Data(5, Pattern(1), First), Data(5, [1, 2], ppid: 18)],
            chunks => Assert.False(IsPlain(chunks)));

        static bool IsPlain(byte[] chunks)
        {
            Outline outline = default;
            outline.Take(SctpPacket(7, chunks));
            return outline.IsPlain;
        }
    }

    /// <summary>A feed that verifies checksums reads every packet the general way.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Outlines_change_no_item_and_no_count(int seed)
    {
        var random = new Random(seed);
        long[,] next = new long[4, 2];
        List<Timed> frames = [];
        for (int i = 0; i < 6000; i++)
        {
            (int link, int side) = (random.Next(4), random.Next(2));
            byte[] data = Data(1 + next[link, side], Pattern(i, random.Next(1, 9))), sack = Sack(next[link, 1 - side]);
            (byte[] chunks, int sent) = random.Next(40) switch
            {
                0 => (Heartbeat, 1),
                1 => (data, 0),
                2 => (random.Next(10) == 0 ? Abort() : Sack(next[link, 1 - side] - 1), 0),
                < 12 => (sack, 0),
                < 20 => ([.. sack, .. data], 1),
                _ => (data, 1),
            };
            next[link, side] += sent;
            byte[] packet = SctpPacket(100 + (2 * link) + side, chunks);
            if (random.Next(30) == 0)
            {
                packet[random.Next(packet.Length)] ^= (byte)(1 << random.Next(8));
            }

            long time = (i * 30 * Ms) - (random.Next(20) == 0 ? random.Next(900) * Ms : 0);
            frames.Add(new Timed(time, Ethernet(IPv4((2 * link) + side, (2 * link) + 1 - side, Summed(packet)))));
        }

        (Outcome plain, Outcome general) = (Outcome.Of(frames), Outcome.Of(frames, new() { VerifyChecksums = true }));
        Assert.InRange(plain.Messages.Count, 3000, 6000);
        Assert.Equal(general.Items, plain.Items);
        Assert.Equal(CountsOf(general), CountsOf(plain));
    }

    private static IEnumerable<KeyValuePair<string, long>> CountsOf(Outcome outcome) =>
        [.. outcome.Counters.FrameFates, .. outcome.Counters.ChunkFates, .. outcome.Counters.Others];

    private static byte[] Summed(byte[] packet)
    {
        packet.AsSpan(8, 4).Clear();
        Little.Word(Tables.Crc32C.Of(packet)).CopyTo(packet, 8);
        return packet;
    }

    private static IEnumerable<byte[]> Damaged(byte[] frame)
    {
        for (int bit = 0; bit < 8 * frame.Length; bit++)
        {
            byte[] flipped = [.. frame];
            flipped[bit / 8] ^= (byte)(1 << (bit % 8));
            yield return flipped;
            yield return frame[..(bit / 8)];
        }
    }
}
